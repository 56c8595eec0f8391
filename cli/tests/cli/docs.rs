//! The manual is held against the product. `LUXGATE_BLESS=1` rewrites its tables and pictures.

use std::path::{Path, PathBuf};

use crate::support::{Folder, LUXGATE, repository, succeeds};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(repository("docs")).unwrap().map(|file| file.unwrap().path());
    let paths =
        docs.filter(|path| path.extension().is_some_and(|end| end == "md")).chain([repository("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// A crate from `luxgate new` is built beside the workspace, which has compiled most of its dependencies.
pub fn own_target() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap()
}

fn is_blessing() -> bool {
    std::env::var_os("LUXGATE_BLESS").is_some()
}

fn table(header: &str, rows: impl Iterator<Item = String>) -> String {
    format!(
        "| {header} |\n|{}\n{}",
        "---|".repeat(header.split('|').count()),
        String::from_iter(rows.map(|row| format!("| {row} |\n")))
    )
}

/// The text for a marker such as `options display`.
fn generated(folder: &Folder, marker: &str) -> String {
    let text = |value: &serde_json::Value| value.as_str().unwrap_or_default().to_owned();
    match Vec::from_iter(marker.split(' '))[..] {
        ["options", design] => {
            let options = folder.json(&format!("list {design}"))["options"].as_array().unwrap().clone();
            let row = |o: serde_json::Value| {
                format!(
                    "`{}` | {} | {} | {}",
                    text(&o["key"]),
                    text(&o["default"]),
                    text(&o["allowed"]),
                    text(&o["meaning"])
                )
            };
            table("Option | Default | Takes | Meaning", options.into_iter().map(row))
        }
        ["wiring", design, ref options @ ..] => {
            let [tang, xem] = ["tang-primer-25k", "xem7010"].map(|board| {
                folder.json(&format!("list {design} --board {board} {}", options.join(" ")))["pins"]
                    .as_array()
                    .unwrap()
                    .clone()
            });
            let place = |pin: &serde_json::Value| format!("{} ({})", text(&pin["ball"]), text(&pin["place"]));
            let row = |(tang, xem): (&serde_json::Value, &serde_json::Value)| {
                format!(
                    "`{}` | {} | {} | {} | {}",
                    text(&tang["port"]),
                    text(&tang["direction"]),
                    text(&tang["pull"]),
                    place(tang),
                    place(xem)
                )
            };
            table("Port | Direction | Pull | Tang Primer 25K | XEM7010", tang.iter().zip(&xem).map(row))
        }
        ["file", path] => format!("```rust\n{}```\n", std::fs::read_to_string(repository(path)).unwrap()),
        _ => panic!("there is no marker {marker:?}"),
    }
}

#[test]
fn tables_and_listings_are_the_products() {
    let folder = Folder::new();
    for (path, page) in pages() {
        let mut fresh = String::new();
        for part in page.split_inclusive("<!-- end -->") {
            let marked = part
                .split_once("<!-- ")
                .and_then(|(before, rest)| Some((before, rest.split_once(" -->")?.0)));
            fresh += &marked.map_or(part.into(), |(before, marker)| {
                format!("{before}<!-- {marker} -->\n{}<!-- end -->", generated(&folder, marker))
            });
        }
        if is_blessing() {
            std::fs::write(&path, fresh).unwrap();
        } else {
            assert!(fresh == page, "{} is out of date: run this test with LUXGATE_BLESS=1", path.display());
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    for (path, page) in pages() {
        for link in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.starts_with("http") || path.with_file_name(link).exists(),
                "{link} in {}",
                path.display()
            );
        }
    }
}

/// Runs a page's `sh` blocks in order in an empty folder. Each diagram that they draw must be the
/// one in `docs/images`.
pub fn run_page(folder: &Folder, page: &str) -> usize {
    let blocks: String =
        page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    // This test is part of `scripts/test`, and Cargo has already built what it would run.
    let script = blocks
        .replace("cargo run --release --", "luxgate")
        .replace("\nscripts/test", "\n#")
        .replace("cargo install", "#");
    let path = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths(
        [Path::new(LUXGATE).parent().unwrap().into()].into_iter().chain(std::env::split_paths(&path)),
    );
    succeeds(
        folder
            .tool("bash", "-e -o pipefail -c")
            .arg(&script)
            .env("PATH", path.unwrap())
            .env("CARGO_TARGET_DIR", own_target()),
    );
    for name in folder.names().iter().filter(|name| name.ends_with("-timing.svg")) {
        let kept = repository("docs/images").join(name);
        if is_blessing() {
            std::fs::copy(folder.path(name), &kept).unwrap();
        }
        assert!(folder.read(name) == std::fs::read_to_string(kept).unwrap(), "{name} is out of date");
    }
    blocks.lines().count()
}

#[test]
#[ignore = "needs the outside tools"]
fn the_commands_that_the_manual_shows_work() {
    // The tutorial has a test of its own.
    let pages = pages().into_iter().filter(|(path, _)| !path.ends_with("testing.md"));
    assert!(pages.map(|(_, page)| run_page(&Folder::new(), &page)).sum::<usize>() > 30);
}

#[test]
fn each_figure_in_the_readme_is_on_the_page_of_figures() {
    let [readme, figures] =
        ["README.md", "docs/figures.md"].map(|path| std::fs::read_to_string(repository(path)).unwrap());
    let numbers = |text: &str| {
        let words = text
            .split(|c: char| !c.is_ascii_digit() && c != '.')
            .map(|word| word.trim_matches('.').to_owned());
        Vec::from_iter(words.filter(|word| !word.is_empty()))
    };
    let claimed = numbers(readme.split("## Figures").nth(1).unwrap().split("\n## ").next().unwrap());
    let missing: Vec<_> = claimed.iter().filter(|number| !numbers(&figures).contains(number)).collect();
    assert!(claimed.len() > 5 && missing.is_empty(), "{missing:?}");
}
