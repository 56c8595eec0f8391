// Verilator at its best, as a baseline: the model and a plain loop in one unit.
//
// It reads a recorded stimulus from the file that is its argument, and prints the seconds that the
// timed part took and the checksum of the outputs. END and the other macros come before this text.
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <vector>

#include "Vharness.h"
#include "verilated.h"

struct Clock {
    uint64_t pin, period, next[2];
};

struct Event {
    uint64_t time, word, value;
};

static Clock clocks[] = {CLOCK_TABLE};

static inline void set(Vharness& top, uint64_t word, uint64_t value) {
    switch (word) {
#define X(word) case word: top.p##word = value; break;
        INPUTS
#undef X
    }
}

// Runs every edge up to and including `until`.
static inline void run(Vharness& top, uint64_t until) {
    if constexpr (sizeof clocks == sizeof(Clock)) {
        Clock& clock = clocks[0];
        for (int level = clock.next[1] < clock.next[0]; clock.next[level] <= until; level ^= 1) {
            clock.next[level] += clock.period;
            top.FIRST_CLOCK = level;
            top.eval();
        }
        return;
    }
    for (;;) {
        uint64_t time = UINT64_MAX;
        for (Clock& clock : clocks) time = std::min({time, clock.next[0], clock.next[1]});
        if (time > until) return;
        for (Clock& clock : clocks)
            for (int level = 0; level < 2; level++)
                if (clock.next[level] == time) {
                    clock.next[level] += clock.period;
                    set(top, clock.pin, level);
                }
        top.eval();
    }
}

int main(int, char** arguments) {
    std::vector<Event> events;
    FILE* file = fopen(arguments[1], "rb");
    for (Event event; file && fread(&event, sizeof event, 1, file) == 1;) events.push_back(event);
    events.push_back({UINT64_MAX, 0, 0});

    VerilatedContext context;
    context.threads(1);
    static Vharness& top = *new Vharness{&context};
    top.eval();
    const Event* event = events.data();
    uint64_t checksum = 0;
    auto start = std::chrono::steady_clock::now();
    for (uint64_t now = 0; now < END;) {
        const uint64_t stop = std::min<uint64_t>(now < FROM ? FROM : END, INTERVAL * (now / INTERVAL + 1));
        for (; event->time < stop; event++) {
            run(top, event->time);
            set(top, event->word, event->value);
            if (event[1].time != event->time) top.eval();
        }
        run(top, now = stop);
#define X(word) if (word != WORDS - 1) checksum = ((checksum << 5 | checksum >> 59) ^ top.p##word) * 0x100000001b3;
        OUTPUTS
#undef X
        if (now == FROM) {
            checksum = 0;
            start = std::chrono::steady_clock::now();
        }
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    printf("%.9f %llu\n", taken.count(), static_cast<unsigned long long>(checksum));
}
