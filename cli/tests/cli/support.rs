//! A scratch folder to run commands in.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Output, Stdio};

use image::RgbImage;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

pub const LUXGATE: &str = env!("CARGO_BIN_EXE_luxgate");

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The Python that `scripts/setup` installs.
pub fn python() -> String {
    std::env::var("LUXGATE_PYTHON").expect("run scripts/test, or source scripts/environment")
}

/// The standard output of a command that must succeed.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?} ended with {}:\n{stdout}\n{stderr}", output.status);
    stdout
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// Its files' names, in order.
    pub fn names(&self) -> Vec<String> {
        let files = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Any program, with arguments that are split at spaces.
    pub fn tool(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .env_remove("COLUMNS");
        command
    }

    pub fn luxgate(&self, arguments: &str) -> Command {
        self.tool(LUXGATE, arguments)
    }

    pub fn output(&self, arguments: &str) -> Output {
        self.luxgate(arguments).output().unwrap()
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        succeeds(&mut self.luxgate(arguments))
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"))).unwrap()
    }

    /// The path of one of the tools that `doctor` finds.
    pub fn found(&self, tool: &str) -> PathBuf {
        let tools = self.json("doctor");
        let row = tools.as_array().unwrap().iter().find(|row| row["tool"] == tool).unwrap();
        row["found"].as_str().unwrap().rsplit(" at ").next().unwrap().into()
    }

    /// Writes a shell script that can be run.
    pub fn write_script(&self, name: &str, script: &str) {
        self.write(name, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(self.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }

    /// The command must exit with 1. Returns all that it said.
    #[track_caller]
    pub fn fails(&self, arguments: &str) -> String {
        let output = self.output(arguments);
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(output.status.code(), Some(1), "{arguments} said: {said}");
        said
    }

    pub fn designs(&self) -> Vec<String> {
        self.json("list")["designs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|design| design["name"].as_str().unwrap().into())
            .collect()
    }

    /// The command must exit with 2, say one line that holds `cause`, and leave no file.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, cause: &str) {
        self.refuses_command(&mut self.luxgate(arguments), cause);
    }

    #[track_caller]
    pub fn refuses_command(&self, command: &mut Command, cause: &str) {
        let before = self.names();
        let output = command.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{command:?} said: {message}");
        assert!(message.contains(cause) && message.lines().count() == 1, "{command:?} said: {message}");
        assert_eq!(self.names(), before, "{command:?} left a file");
    }

    /// Starts `luxgate serve` with these arguments, and waits until it takes clients.
    #[track_caller]
    pub fn serve(&self, arguments: &str) -> Server {
        Server::start(&mut self.luxgate(&format!("serve {arguments}")))
    }
}

pub struct Server(pub Child);

impl Server {
    #[track_caller]
    pub fn start(command: &mut Command) -> Self {
        let mut server = Self(command.stdout(Stdio::piped()).spawn().unwrap());
        let mut line = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.starts_with("serving"), "the server said {line:?}");
        server
    }

    /// As Ctrl-C does.
    pub fn stop(mut self) -> ExitStatus {
        kill(Pid::from_raw(self.0.id() as i32), Signal::SIGINT).unwrap();
        self.0.wait().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}
