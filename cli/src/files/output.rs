use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::input::is_input;
use crate::cleanup::Temporary;
use crate::console;

const STANDARD_OUTPUT: &str = "/dev/stdout";

/// A file that is written under another name, and takes its own only when it is whole.
pub struct Staged {
    destination: PathBuf,
    /// `None` for a device or a pipe, which is written directly.
    temporary: Option<Temporary>,
}

impl Staged {
    /// Fails at once if the file could not be written later.
    pub fn new(path: &Path) -> Result<Self> {
        let path = if path == "-" { STANDARD_OUTPUT.as_ref() } else { path };
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(fs::Metadata::is_dir)
            || path.as_os_str().as_encoded_bytes().ends_with(b"/")
        {
            bail!("cannot write {}: it is a folder, so add a file's name", path.display());
        } else if path == STANDARD_OUTPUT {
            console::leave_standard_output();
            return Ok(Self { destination: path.into(), temporary: None });
        } else if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(Self { destination: path.into(), temporary: None });
        }
        // Through a link, so that it stays one.
        let destination = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = destination.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
        if !folder.is_dir() {
            bail!("cannot write {}: there is no folder {}", path.display(), folder.display());
        }
        let permissions =
            existing.map_or(fs::Permissions::from_mode(0o666), |existing| existing.permissions());
        let create = || {
            Ok(tempfile::Builder::new()
                .prefix(".luxgate-")
                .permissions(permissions)
                .tempfile_in(folder)?
                .keep()?
                .1)
        };
        let temporary = Temporary::create(create).map_err(|error| std::io::Error::from(error.kind()));
        let staged = Self { temporary: Some(temporary.with_context(|| cannot_write(path))?), destination };
        staged.refuse_input()?;
        Ok(staged)
    }

    /// Where to write meanwhile.
    pub fn path(&self) -> &Path {
        self.temporary.as_ref().map_or(&self.destination, Temporary::path)
    }

    /// Whether it is a device or a pipe.
    pub fn is_direct(&self) -> bool {
        self.temporary.is_none()
    }

    pub fn fill(self, contents: impl AsRef<[u8]>) -> Result<Self> {
        match fs::write(self.path(), contents) {
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => {}
            result => result.with_context(|| cannot_write(&self.destination))?,
        }
        Ok(self)
    }

    /// Gives each of `files` its name, unless one of them cannot have it.
    pub fn commit_all(files: Vec<Self>) -> Result<()> {
        for (index, file) in files.iter().enumerate().filter(|(_, file)| file.temporary.is_some()) {
            file.refuse_input()?;
            if files[..index].iter().any(|other| other.destination == file.destination) {
                bail!("{} is named for two outputs: give each its own file", file.destination.display());
            }
        }
        let rename = |file: &Self| {
            fs::rename(file.path(), &file.destination).with_context(|| cannot_write(&file.destination))
        };
        files.iter().filter(|file| file.temporary.is_some()).try_for_each(rename)
    }

    fn refuse_input(&self) -> Result<()> {
        if is_input(&self.destination) {
            bail!(
                "cannot write {}: it is an input of this command, so choose another name",
                self.destination.display()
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

/// Writes named files into a folder, which is made if it is missing. Returns their paths.
pub fn write_folder(folder: &Path, files: &[(String, String)]) -> Result<Vec<PathBuf>> {
    if folder.is_file() {
        bail!("cannot write into {}: it is a file, not a folder", folder.display());
    }
    fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
    let staged = paths.iter().zip(files).map(|(path, (_, text))| Staged::new(path)?.fill(text));
    Staged::commit_all(staged.collect::<Result<_>>()?)?;
    Ok(paths)
}
