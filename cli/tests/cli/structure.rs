//! The layout of the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::{Folder, repository};

fn files(path: &Path) -> Vec<PathBuf> {
    path.read_dir().map_or(vec![path.into()], |entries| {
        entries.flat_map(|entry| files(&entry.unwrap().path())).collect()
    })
}

#[test]
fn the_toolkit_names_no_design() {
    let names = Folder::new().designs().join("|");
    let mention = Regex::new(&format!(r#"(hdl::|["`\[]|\[pins\.|luxgate \w+ )({names})\b"#)).unwrap();
    assert!(mention.is_match("use luxgate_hdl::ring::Config") && mention.is_match("luxgate sim display"));
    for file in ["toolkit", "bsp", "sim"].into_iter().flat_map(|folder| files(&repository(folder))) {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        assert_eq!(mention.find(&text).map(|found| found.as_str()), None, "in {}", file.display());
    }
}

/// The modules that are on a circle, or import one that is.
fn circles(mut imports: BTreeMap<String, BTreeSet<String>>) -> BTreeMap<String, BTreeSet<String>> {
    while let Some(leaf) = imports
        .keys()
        .find(|&name| imports[name].iter().all(|used| used == name || !imports.contains_key(used)))
        .cloned()
    {
        imports.remove(&leaf);
    }
    imports
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    let pair = |a: &str, b: &str| (a.to_owned(), BTreeSet::from([b.to_owned()]));
    assert_eq!(circles([pair("a", "b"), pair("b", "a"), pair("c", "d")].into()).len(), 2);
    let import = Regex::new(r"crate::(\{[^;]*\}|\w+)").unwrap();
    for name in ["bsp", "cli", "hdl", "netlist", "parts", "sim", "testbench", "toolkit", "waves"] {
        let source = repository(name).join("src");
        let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for file in files(&source).into_iter().filter(|file| file.extension().is_some_and(|end| end == "rs"))
        {
            let module = file
                .strip_prefix(&source)
                .unwrap()
                .iter()
                .next()
                .unwrap()
                .to_string_lossy()
                .replace(".rs", "");
            let text = std::fs::read_to_string(&file).unwrap();
            let code = String::from_iter(text.lines().filter(|line| !line.trim().starts_with("//")));
            let used = import.captures_iter(&code).flat_map(|found| {
                Vec::from_iter(found[1].split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from))
            });
            imports.entry(module).or_default().extend(used);
        }
        assert_eq!(circles(imports), BTreeMap::new(), "in {name}");
    }
}
