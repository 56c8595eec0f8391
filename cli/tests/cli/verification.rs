//! `check`, `prove`, `mutate` and `bench`, on every design.

use serde_json::Value;

use crate::support::Folder;

#[test]
fn every_design_passes_its_check() {
    let folder = Folder::new();
    for design in folder.designs() {
        let report = folder.json(&format!("check {design}"));
        assert!(
            report["findings"] == Value::Array(vec![]) && report["safe_crossings"][0].is_object(),
            "{report:#}"
        );
    }
}

#[test]
#[ignore = "needs SymbiYosys"]
fn every_property_is_proved_for_all_time_and_fails_on_its_planted_bug() {
    let (folder, mut count) = (Folder::new(), 0);
    for design in ["display", "ledstrip", "matrix", "ring", "spectrometer"] {
        let proved = folder.json(&format!("prove {design}"));
        assert!(
            proved.as_array().unwrap().iter().all(|property| property["result"] == "proved"),
            "{proved:#}"
        );

        let output = folder.output(&format!("prove {design} --plant-bugs --out failures --json"));
        assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
        for property in serde_json::from_slice::<Vec<Value>>(&output.stdout).unwrap() {
            assert_eq!(property["result"], "failed", "{property:#}");
            let [vcd, assertion] = ["vcd", "assertion"].map(|key| property[key].as_str().unwrap());
            let end = &folder.json(&format!("waves list {vcd}"))["end_seconds"];
            assert_eq!(
                folder.json(&format!("waves value {vcd} {assertion} --at {end}s"))["signals"][0]["value"],
                "0"
            );
            count += 1;
        }
    }
    assert!(count >= 8);
}

fn assert_scenarios_catch_95_percent(count: u64) {
    let folder = Folder::new();
    for design in ["display", "ledstrip", "matrix", "ring", "spectrometer"] {
        let report = folder.json(&format!("mutate {design} --count {count} --require 95"));
        assert!(report["caught"].as_u64() >= Some(count * 3 / 4), "{report:#}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn the_scenarios_catch_a_seeded_set_of_mutants() {
    assert_scenarios_catch_95_percent(44);
}

#[test]
#[ignore = "needs Yosys, and is slow"]
fn long_on_mutants_the_scenarios_catch_the_published_draw() {
    assert_scenarios_catch_95_percent(300);
}

#[test]
fn shards_share_out_the_draw_and_survivors_are_named() {
    let folder = Folder::new();
    // With no solver to excuse it, a mutant that changes nothing survives.
    let mutate = |flags: &str| {
        let mut command = folder.luxgate(&format!("mutate display --count 60 --json {flags}"));
        command.env("PATH", "").env("LUXGATE_CACHE", folder.path("cache")).output().unwrap()
    };
    let outputs = [1, 2].map(|index| mutate(&format!("--shard {index}/2 --require 100")));
    assert!(outputs.iter().any(|output| output.status.code() == Some(1)));
    let shards = outputs.map(|output| serde_json::from_slice::<Value>(&output.stdout).unwrap());
    let total = |key: &str| shards.iter().map(|shard| shard[key].as_u64().unwrap()).sum::<u64>();
    let survivors: Vec<_> = shards.iter().flat_map(|shard| shard["survivors"].as_array().unwrap()).collect();
    assert_eq!((total("mutants"), total("mutants") - total("caught")), (60, survivors.len() as u64));
    assert!(survivors.iter().all(|mutant| mutant["circuit"].is_string() && mutant["changed"].is_string()));
}

/// `bench` itself fails if two checksums differ.
fn assert_measured_on_all_engines(arguments: &str, designs: &[String]) {
    let figures = Folder::new().json(arguments);
    let figures = figures.as_array().unwrap();
    assert_eq!(Vec::from_iter(figures.iter().map(|design| design["design"].as_str().unwrap())), designs);
    for engine in ["jit", "verilator", "verilator_tuned", "rust-hdl", "rust-hdl-simulation"] {
        assert!(figures.iter().all(|design| design["cycles_per_second"][engine].is_f64()), "{engine}");
    }
}

#[test]
#[ignore = "needs Verilator"]
fn workloads_with_one_clock_and_with_two_have_one_checksum_on_all_engines() {
    for design in ["ring", "ledstrip"] {
        assert_measured_on_all_engines(&format!("bench {design}"), &[design.into()]);
    }
}

#[test]
#[ignore = "needs Verilator, and is slow"]
fn long_on_verilog_every_workload_has_one_checksum_on_all_engines() {
    assert_measured_on_all_engines("bench", &Folder::new().designs());
}

#[test]
fn no_mutants_are_no_pass() {
    let said = Folder::new().fails("mutate display --count 1 --shard 2/2 --require 90");
    assert!(said.contains("nothing was checked"), "{said}");
}

#[test]
#[ignore = "needs SymbiYosys"]
fn a_proof_that_runs_out_of_time_is_no_pass_and_keeps_its_counterexample() {
    let folder = Folder::new();
    // A solver that never answers.
    folder.write_script("z3", "[ \"$1\" = --version ] && echo 4.8 || exec sleep 600");
    let path = format!("{}:{}", folder.path("").display(), std::env::var("PATH").unwrap());
    for (flags, result) in [("", "bounded"), ("--plant-bugs", "failed")] {
        let prove = format!("prove ring --only pulse-widths --timeout 3 --json {flags}");
        let output = folder.luxgate(&prove).env("PATH", &path).output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((output.status.code(), &report[0]["result"]), (Some(1), &result.into()), "{report:#}");
    }
    assert!(folder.path("pulse-widths.vcd").exists());
}
