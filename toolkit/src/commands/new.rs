//! `luxgate new`: a crate from the files in `template/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::io::cleanup::Temporary;
use crate::io::console::say;

const FILES: [(&str, &str); 8] = [
    ("Cargo.toml", include_str!("../../template/Cargo.toml.in")),
    (".gitignore", "/target\n/build\n*.vcd\n*.gtkw\n"),
    ("README.md", include_str!("../../template/README.md")),
    ("boards.toml", include_str!("../../template/boards.toml")),
    ("src/main.rs", include_str!("../../template/src/main.rs")),
    ("src/circuit.rs", include_str!("../../template/src/circuit.rs")),
    ("src/scenarios.rs", include_str!("../../template/src/scenarios.rs")),
    ("src/properties.rs", include_str!("../../template/src/properties.rs")),
];
/// The design's name in the template.
const PLACEHOLDER: &str = "template-design";
/// Cargo refuses these for a program, or they would hide a crate that it needs.
const RESERVED: [&str; 11] =
    ["luxgate", "std", "core", "alloc", "test", "build", "deps", "examples", "incremental", "self", "crate"];

#[derive(clap::Args)]
pub struct Args {
    /// The name of the crate, of its folder and of its design
    name: PathBuf,
    /// Luxgate's source, as a folder or a git URL [default: where this program was built from]
    #[arg(long, value_name = "PATH-or-GIT-URL")]
    from: Option<String>,
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// The keys of the dependency on `luxgate`, and the source's folder if it is at hand.
fn source(from: Option<&str>) -> Result<(String, Option<PathBuf>)> {
    if let Some(url) = from.filter(|from| from.contains("://") || from.starts_with("git@")) {
        let url = url
            .strip_prefix("git@")
            .map_or(url.to_owned(), |rest| format!("ssh://git@{}", rest.replacen(':', "/", 1)));
        return Ok((format!("git = {}", quoted(&url)), None));
    }
    let folder = from.map_or(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), PathBuf::from);
    let root = folder.canonicalize().ok().and_then(|folder| {
        folder.ancestors().take(2).find(|root| root.join("cli/Cargo.toml").is_file()).map(Path::to_owned)
    });
    let Some(root) = root else {
        bail!("Luxgate's source is not in {}: give its folder or its git URL with --from", folder.display())
    };
    if from.is_none()
        && let Some(keys) = git_origin(&root)
    {
        return Ok((keys, Some(root)));
    }
    let path = root.join("cli");
    Ok((format!("path = {}", quoted(path.to_str().context("the source's path is not UTF-8")?)), Some(root)))
}

/// `cargo install --git` builds in `git/checkouts/NAME/COMMIT`, and notes the URL in `git/db/NAME`.
fn git_origin(root: &Path) -> Option<String> {
    let checkouts = root.parent()?.parent().filter(|folder| folder.ends_with("git/checkouts"))?;
    let fetched = fs::read_to_string(
        checkouts.with_file_name("db").join(root.parent()?.file_name()?).join("FETCH_HEAD"),
    )
    .ok()?;
    let url = fetched.lines().next()?.rsplit(['\t', ' ']).next()?;
    let url = if url.contains("://") { url.to_owned() } else { format!("file://{url}") };
    let head = Command::new("git")
        .args(["rev-parse", "HEAD"])
        .current_dir(root)
        .output()
        .ok()
        .filter(|output| output.status.success());
    let commit = head.map_or(root.file_name()?.to_string_lossy().into_owned(), |head| {
        String::from_utf8_lossy(&head.stdout).trim().into()
    });
    Some(format!("git = {}, rev = {}", quoted(&url), quoted(&commit)))
}

pub fn run(Args { name: folder, from }: &Args) -> Result<()> {
    let name = folder.file_name().map(|name| name.to_string_lossy()).unwrap_or_default();
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    ensure!(
        name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(is_plain) && name.len() <= 64,
        "{name:?} cannot name a design: start with a small letter, and use up to 64 small letters, digits, `-` and `_`"
    );
    ensure!(!RESERVED.contains(&&*name) && name != "top", "{name:?} is reserved: choose another name");
    let is_free =
        folder.symlink_metadata().is_err() || folder.read_dir().is_ok_and(|mut files| files.next().is_none());
    ensure!(is_free, "{} already exists: choose another name", folder.display());
    let (dependency, root) = source(from.as_deref())?;

    let parent = folder.parent().filter(|parent| *parent != "").unwrap_or(".".as_ref());
    let write = || {
        let work = Temporary::folder_in(parent)?;
        let made = work.path().join("crate");
        fs::create_dir_all(made.join("src"))?;
        for (file, text) in FILES {
            fs::write(
                made.join(file),
                text.replace(PLACEHOLDER, &name).replace("path = \"../../cli\"", &dependency),
            )?;
        }
        // So that it starts with the versions that Luxgate was tested with.
        if let Some(lock) = root.and_then(|root| fs::read(root.join("Cargo.lock")).ok()) {
            fs::write(made.join("Cargo.lock"), lock)?;
        }
        fs::rename(made, folder)
    };
    write().with_context(|| format!("cannot make {}", folder.display()))?;
    say(format_args!(
        "made {0}. Next:\n  cd {0}\n  cargo test\n  cargo run -- sim {name} --for 2s",
        folder.display()
    ))
}
