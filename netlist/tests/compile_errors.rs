//! What `#[hdl_gen]` refuses. In `refused/`, `//~ SPAN: WORDS` marks each line that must have an error,
//! with the text that it underlines and part of what it says. No other line may have one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The library that this test was linked with. Builds with other features leave older ones beside it.
fn library(folder: &Path) -> PathBuf {
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let is_library = |name: &str| name.starts_with("libluxgate_netlist-") && name.ends_with(".rlib");
    let libraries = files.filter(|path| is_library(&path.file_name().unwrap().to_string_lossy()));
    libraries.max_by_key(|path| path.metadata().unwrap().modified().unwrap()).unwrap()
}

/// Each error's line, underlined text and message.
fn errors(file: &Path) -> Vec<(u64, String, String)> {
    let (test, out) = (std::env::current_exe().unwrap(), tempfile::tempdir().unwrap());
    let folder = test.parent().unwrap();
    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--edition=2024", "--crate-type=lib", "--error-format=json", "-Awarnings", "--extern"])
        .arg(format!("luxgate_netlist={}", library(folder).display()))
        .args([Path::new("-L"), folder, Path::new("--out-dir"), out.path(), file])
        .output()
        .unwrap();
    let error = |diagnostic: Value| {
        let span = diagnostic["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
        let (line, column) =
            (&span["text"][0], |key: &str| span["text"][0][key].as_u64().unwrap() as usize - 1);
        let underlined = &line["text"].as_str()?[column("highlight_start")..column("highlight_end")];
        let text = diagnostic["rendered"].as_str()?.lines().filter(|line| !line.contains("//~")).collect();
        (diagnostic["level"] == "error")
            .then(|| (span["line_start"].as_u64().unwrap(), underlined.to_owned(), text))
    };
    let lines = String::from_utf8(output.stderr).unwrap();
    lines.lines().filter_map(|line| error(serde_json::from_str(line).unwrap())).collect()
}

#[test]
fn each_refusal_has_its_span_and_its_words() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/refused");
    for file in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (source, errors) = (std::fs::read_to_string(&file).unwrap(), errors(&file));
        let mut marked = BTreeSet::new();
        for (line, mark) in
            (1..).zip(source.lines()).filter_map(|(line, text)| Some((line, text.split_once("//~ ")?.1)))
        {
            let (span, words) = mark.split_once(": ").unwrap();
            let found =
                errors.iter().any(|error| error.0 == line && error.1 == span && error.2.contains(words));
            assert!(found, "{}:{line} lacks its error, among {errors:#?}", file.display());
            marked.insert(line);
        }
        assert!(!marked.is_empty());
        assert_eq!(BTreeSet::from_iter(errors.iter().map(|error| error.0)), marked, "{errors:#?}");
    }
}
