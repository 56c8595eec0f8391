//! Compiles Verilog to a shared library, once for each text, set of flags and tool version.
//!
//! It calls the C++ compiler itself in place of Verilator's makefile, so that the runtime, which is
//! most of the work, is compiled once for all circuits.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use sha2::{Digest, Sha256};

use crate::Error;

const VERILATOR_FLAGS: &str = "--cc -O3 --x-assign fast --x-initial fast --no-timing -Wno-fatal -Wno-lint -Wno-style --top-module harness";
const CPP_FLAGS: &str = "-std=c++17 -O3 -fPIC -fvisibility=hidden -pthread -w";
const RUNTIME: &str = "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n";
const CURE: &str =
    "install Verilator 5 and a C++ compiler (Debian: apt install verilator g++), or use the jit engine";

struct Tools {
    verilator: String,
    compiler: String,
    /// The folder of Verilator's runtime.
    include: PathBuf,
}

fn compiler() -> Command {
    Command::new(std::env::var_os("CXX").filter(|name| !name.is_empty()).unwrap_or("c++".into()))
}

/// Runs a tool and returns what it printed, or its first error.
pub(super) fn run(command: &mut Command) -> Result<String, Error> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => Error::Engine(format!("`{name}` is not on PATH: {CURE}")),
        _ => Error::Engine(format!("cannot run `{name}`: {error}")),
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned());
    }
    let log = String::from_utf8_lossy(&output.stderr);
    let cause = log.lines().find(|line| line.to_lowercase().contains("error")).or(log.lines().last());
    Err(Error::Engine(format!("`{name}` failed: {}", cause.map_or(output.status.to_string(), str::to_owned))))
}

fn tools() -> Result<&'static Tools, Error> {
    static TOOLS: OnceLock<Result<Tools, Error>> = OnceLock::new();
    let find = || {
        let verilator = run(Command::new("verilator").arg("--version"))?;
        if verilator.starts_with("Verilator 4.") || verilator.starts_with("Verilator 3.") {
            return Err(Error::Engine(format!("{verilator} is too old: {CURE}")));
        }
        let root = run(Command::new("verilator").args(["--getenv", "VERILATOR_ROOT"]))?;
        Ok(Tools {
            verilator,
            compiler: run(compiler().arg("--version"))?,
            include: Path::new(&root).join("include"),
        })
    };
    TOOLS.get_or_init(find).as_ref().map_err(Error::clone)
}

/// Verilator's version, if the engine has all that it needs.
pub fn version() -> Result<&'static str, Error> {
    Ok(&tools()?.verilator)
}

pub(super) fn library(circuit: &str, harness: &str, interface: &str) -> Result<PathBuf, Error> {
    let tools = tools()?;
    let compile = |folder: &Path| {
        let mut command = compiler_in(folder, tools);
        command.args(CPP_FLAGS.split(' '));
        command
    };
    cached(tools, "so", &[circuit, harness, interface], |folder| {
        let runtime = cached(tools, "o", &[], |folder| {
            write(folder, "runtime.cpp", RUNTIME)?;
            run(compile(folder).args(["-c", "runtime.cpp", "-o", "product"]))
        })?;
        write(folder, "model.cpp", &(verilate(folder, circuit, harness)? + interface))?;
        run(compile(folder).args(["-shared", "model.cpp", "-o", "product"]).arg(runtime))
    })
}

/// A program of one unit, compiled for this processor and again with the profile of a run, for which
/// `train` is given the program.
pub(super) fn tuned_program(
    [circuit, harness, main]: [&str; 3],
    workload: &str,
    train: impl FnOnce(&Path) -> Result<String, Error>,
) -> Result<PathBuf, Error> {
    const FLAGS: &str = "-std=c++17 -O3 -march=native -fwhole-program -pthread -w tuned.cpp -o product";
    let tools = tools()?;
    cached(tools, "bin", &[circuit, harness, main, workload, FLAGS], |folder| {
        write(folder, "tuned.cpp", &(RUNTIME.to_owned() + &verilate(folder, circuit, harness)? + main))?;
        let compile = |profile: &str| run(compiler_in(folder, tools).args(FLAGS.split(' ')).arg(profile));
        compile("-fprofile-generate")?;
        train(&folder.join("product"))?;
        compile("-fprofile-use")
    })
}

fn compiler_in(folder: &Path, tools: &Tools) -> Command {
    let mut command = compiler();
    command.current_dir(folder).arg("-I").arg(&tools.include).arg("-I").arg(tools.include.join("vltstd"));
    command
}

/// Runs Verilator, and returns the lines that include all the C++ that it wrote.
fn verilate(folder: &Path, circuit: &str, harness: &str) -> Result<String, Error> {
    write(folder, "circuit.v", circuit)?;
    write(folder, "harness.v", harness)?;
    let sources = ["--Mdir", ".", "harness.v", "circuit.v"];
    run(Command::new("verilator").current_dir(folder).args(VERILATOR_FLAGS.split(' ')).args(sources))?;
    let files = fs::read_dir(folder).map_err(|error| cannot_write(folder, error))?;
    let names = files.flatten().map(|file| file.file_name().to_string_lossy().into_owned());
    Ok(names.filter(|name| name.ends_with(".cpp")).map(|name| format!("#include \"{name}\"\n")).collect())
}

/// Whether a cached file is as it was built. Loading a damaged library can crash the process.
fn is_intact(path: &Path) -> bool {
    let recorded = fs::read_to_string(path.with_extension("sha256"));
    recorded.is_ok_and(|recorded| checksum(path).is_ok_and(|actual| actual == recorded))
}

fn checksum(path: &Path) -> std::io::Result<String> {
    Ok(hex::encode(Sha256::digest(fs::read(path)?)))
}

/// The cache's file for `inputs`. If it is missing or damaged, `make` writes it as `product` in a
/// new folder.
fn cached(
    tools: &Tools,
    extension: &str,
    inputs: &[&str],
    make: impl FnOnce(&Path) -> Result<String, Error>,
) -> Result<PathBuf, Error> {
    let mut hash = Sha256::new();
    for part in [&tools.verilator, &tools.compiler, VERILATOR_FLAGS, CPP_FLAGS].iter().chain(inputs) {
        hash.update(part.len().to_le_bytes());
        hash.update(part);
    }
    let cache = crate::cache_folder().join("verilator");
    let path = cache.join(hex::encode(&hash.finalize()[..16])).with_extension(extension);
    if is_intact(&path) {
        return Ok(path);
    }
    let failed = |error| cannot_write(&cache, error);
    fs::create_dir_all(&cache).map_err(failed)?;
    // Held against other threads and processes, and released even if this one is killed.
    let lock = File::create(path.with_extension("lock")).map_err(failed)?;
    lock.lock().map_err(failed)?;
    if !is_intact(&path) {
        let folder = tempfile::tempdir_in(&cache).map_err(failed)?;
        make(folder.path())?;
        fs::rename(folder.path().join("product"), &path).map_err(failed)?;
        fs::write(path.with_extension("sha256"), checksum(&path).map_err(failed)?).map_err(failed)?;
    }
    Ok(path)
}

fn write(folder: &Path, name: &str, text: &str) -> Result<(), Error> {
    fs::write(folder.join(name), text).map_err(|error| cannot_write(folder, error))
}

fn cannot_write(folder: &Path, error: std::io::Error) -> Error {
    Error::Engine(format!(
        "cannot build in {}: {error}; set LUXGATE_CACHE to another folder",
        folder.display()
    ))
}
