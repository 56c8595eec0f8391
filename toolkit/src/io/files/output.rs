//! Writes files whole or not at all, and never in place of something that is not a plain file.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use nix::unistd::{AccessFlags, access};

use super::input::is_input;
use crate::io::cleanup::Temporary;
use crate::io::console;

const STANDARD_OUTPUT: &str = "/dev/stdout";
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that is written under another name, and takes its own only when it is whole.
pub struct Staged {
    /// As the user wrote it.
    name: PathBuf,
    /// The same with no links in it, so that each file has only one.
    destination: PathBuf,
    /// `None` for a device or a pipe, which is written directly.
    temporary: Option<Temporary>,
}

/// The folder that lists this process's open files.
fn descriptors() -> PathBuf {
    format!("/proc/{}/fd", std::process::id()).into()
}

/// Follows links, even one whose target does not exist yet, so that each stays a link.
fn resolve(path: &Path) -> Result<PathBuf> {
    let mut resolved = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = resolved.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
        let Some(folder) = folder.canonicalize().ok().filter(|folder| folder.is_dir()) else {
            bail!("there is no folder {}", folder.display());
        };
        resolved = folder.join(resolved.file_name().unwrap_or_default());
        match fs::read_link(&resolved) {
            Ok(target) if folder != descriptors() => resolved = folder.join(target),
            _ => return Ok(resolved),
        }
    }
    bail!("its links go round in a circle")
}

/// An empty file in `folder`, with the owner and mode of the one that it is to replace.
fn create_in(folder: &Path, replaced: Option<&Metadata>) -> io::Result<PathBuf> {
    let mut builder = tempfile::Builder::new();
    let file = builder.prefix(".luxgate-").permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    if let Some(replaced) = replaced {
        // Only root may give a file away, but any member may keep its group.
        for (user, group) in [(Some(replaced.uid()), None), (None, Some(replaced.gid()))] {
            std::os::unix::fs::fchown(file.as_file(), user, group).ok();
        }
        file.as_file().set_permissions(replaced.permissions())?;
    }
    Ok(file.keep()?.1)
}

impl Staged {
    /// Fails at once if the file could not be written later.
    pub fn new(name: &Path) -> Result<Self> {
        let path = if name == "-" { STANDARD_OUTPUT.as_ref() } else { name };
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(Metadata::is_dir)
            || path.as_os_str().as_encoded_bytes().ends_with(b"/")
        {
            bail!("cannot write {}: it is a folder, so add a file's name", path.display());
        }
        let destination = resolve(path).with_context(|| cannot_write(path))?;
        let mut staged = Self { name: path.into(), destination, temporary: None };
        if staged.is_standard_output() {
            console::leave_standard_output();
        }
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(staged);
        }
        staged.refuse_input()?;
        let create = || {
            if staged.is_already_open() {
                return create_in(&std::env::temp_dir(), None);
            } else if existing.is_some() {
                access(path, AccessFlags::W_OK)?;
            }
            create_in(staged.destination.parent().unwrap_or(path), existing.as_ref())
        };
        let temporary = Temporary::create(create).map_err(|error| io::Error::from(error.kind()));
        staged.temporary = Some(temporary.with_context(|| cannot_write(path))?);
        Ok(staged)
    }

    fn is_standard_output(&self) -> bool {
        self.destination == descriptors().join("1")
    }

    /// Whether the shell has opened it, perhaps to add to what it holds.
    fn is_already_open(&self) -> bool {
        self.destination.parent() == Some(&descriptors())
    }

    /// Where to write meanwhile.
    pub fn path(&self) -> &Path {
        self.temporary.as_ref().map_or(&self.destination, Temporary::path)
    }

    /// Whether it is a device, a pipe or a stream, and so has no folder of its own.
    pub fn is_direct(&self) -> bool {
        self.temporary.is_none() || self.is_already_open()
    }

    /// Writes all that it is to hold.
    pub fn fill(self, contents: impl AsRef<[u8]>) -> Result<Self> {
        console::allow_closed_pipe(fs::write(self.path(), contents))
            .with_context(|| cannot_write(&self.name))?;
        Ok(self)
    }

    /// Refuses two outputs that are one file. Any number may go to a device.
    pub fn refuse_clashes<'a>(files: impl IntoIterator<Item = &'a Self>) -> Result<()> {
        let mut seen = BTreeSet::new();
        for file in files.into_iter().filter(|file| file.temporary.is_some() || file.is_standard_output()) {
            if !seen.insert(&file.destination) {
                bail!("{} is named for two outputs: give each its own file", file.name.display());
            }
        }
        Ok(())
    }

    /// Gives each of `files` its name, unless one of them cannot have it.
    pub fn commit_all(files: Vec<Self>) -> Result<()> {
        Self::refuse_clashes(&files)?;
        let staged = || files.iter().filter(|file| file.temporary.is_some());
        staged().try_for_each(Self::refuse_input)?;
        staged().try_for_each(|file| file.commit().with_context(|| cannot_write(&file.name)))
    }

    fn commit(&self) -> io::Result<()> {
        if !self.is_already_open() {
            return fs::rename(self.path(), &self.destination);
        }
        let mut contents = File::open(self.path())?;
        if self.is_standard_output() {
            io::copy(&mut contents, &mut io::stdout()).map(drop)
        } else {
            io::copy(&mut contents, &mut File::options().append(true).open(&self.destination)?).map(drop)
        }
    }

    fn refuse_input(&self) -> Result<()> {
        if is_input(&self.destination) {
            bail!(
                "cannot write {}: it is an input of this command, so choose another name",
                self.name.display()
            );
        }
        Ok(())
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Writes a file whole or not at all.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Staged::commit_all(vec![Staged::new(path)?.fill(contents)?])
}

pub fn make_folder(folder: &Path) -> Result<()> {
    if folder.exists() && !folder.is_dir() {
        bail!("cannot write into {}: it is a file, not a folder", folder.display());
    }
    fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// Writes named files into a folder, which is made if it is missing. Returns their paths.
pub fn write_folder(folder: &Path, files: &[(String, impl AsRef<[u8]>)]) -> Result<Vec<PathBuf>> {
    make_folder(folder)?;
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
    let staged = paths.iter().zip(files).map(|(path, (_, text))| Staged::new(path)?.fill(text));
    Staged::commit_all(staged.collect::<Result<_>>()?)?;
    Ok(paths)
}

/// A file's name must not promise another format than it gets. `ending` is also the name of its flag.
pub fn refuse_other_format(path: Option<&Path>, ending: &str) -> Result<()> {
    const KNOWN: [&str; 10] = ["bmp", "fst", "gif", "gtkw", "jpeg", "jpg", "png", "svg", "vcd", "webp"];
    let given = path
        .and_then(Path::extension)
        .map(|given| given.to_string_lossy().to_lowercase())
        .unwrap_or_default();
    ensure!(
        given == ending || !KNOWN.contains(&&given[..]),
        "--{ending} cannot write a .{given} file: end its name in .{ending}"
    );
    Ok(())
}
