//! `--board`: a built-in board's name, or a board file.

use std::path::Path;

use anyhow::{Context, Result, bail};
use luxgate_bsp::Board;

use super::read_toml;
use crate::designs;

pub fn read(name: &Path) -> Result<Board> {
    let built_in = Board::built_in();
    if let Some(board) = built_in.iter().find(|board| name.as_os_str().eq_ignore_ascii_case(&board.name)) {
        return Ok(board.clone());
    } else if name.extension().is_none() && !name.exists() {
        let names: Vec<_> = built_in.iter().map(|board| board.name.as_str()).collect();
        bail!("there is no board {:?}: give {} or a .toml file", name.display(), names.join(", "));
    }
    let board = read_toml::<Board>(name)?.checked().with_context(|| format!("in {}", name.display()))?;
    if let Some(unknown) = board.mentioned_designs().find(|design| designs::named(design).is_none()) {
        bail!("in {}: {}", name.display(), designs::unknown(unknown));
    }
    Ok(board)
}
