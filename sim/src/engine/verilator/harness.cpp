// The C interface of a Verilated model. INPUTS, OUTPUTS and CLOCKS list its ports, which are
// numbered by their word in the pins.
#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "Vharness.h"
#include "verilated.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

struct Clock {
    size_t pin;
    uint64_t period, high, next[2];
};

struct Context : VerilatedContext {
    Context() { threads(1); }
};

struct Model {
    Context context;
    Vharness top{&context};
    CData* clocks[WORDS + 1] = {};

    void read(const uint64_t* pins) {
#define X(word) top.p##word = pins[word];
        INPUTS
#undef X
    }

    void write(uint64_t* pins) const {
#define X(word) pins[word] = top.p##word;
        OUTPUTS
#undef X
    }

    uint64_t changes(const uint64_t* pins, const uint64_t* watch) const {
#define X(word) | ((top.p##word ^ pins[word]) & watch[word])
        return 0 OUTPUTS;
#undef X
    }
};

EXPORT Model* luxgate_create() {
    Model* model = new Model;
#define X(word) model->clocks[word] = &model->top.p##word;
    CLOCKS
#undef X
    return model;
}

EXPORT void luxgate_destroy(Model* model) {
    Verilated::threadContextp(&model->context);
    delete model;
}

EXPORT void luxgate_settle(Model* model, uint64_t* pins) {
    Verilated::threadContextp(&model->context);
    model->read(pins);
    model->top.eval();
    model->write(pins);
}

EXPORT bool luxgate_run(Model* model, uint64_t* pins, const uint64_t* watch, Clock* clocks, size_t count,
                        uint64_t* now, uint64_t until) {
    Verilated::threadContextp(&model->context);
    model->read(pins);
    const bool watching = std::any_of(watch, watch + WORDS, [](uint64_t mask) { return mask != 0; });
    bool changed = false;
    uint64_t time = until;
    while (!changed) {
        time = UINT64_MAX;
        for (Clock* clock = clocks; clock != clocks + count; clock++)
            time = std::min({time, clock->next[0], clock->next[1]});
        if (time > until) break;
        for (Clock* clock = clocks; clock != clocks + count; clock++)
            for (int level = 0; level < 2; level++)
                if (clock->next[level] == time) {
                    clock->next[level] += clock->period;
                    pins[clock->pin] = *model->clocks[clock->pin] = level;
                }
        model->top.eval();
        changed = watching && model->changes(pins, watch);
    }
    *now = changed ? time : until;
    model->write(pins);
    return changed;
}
