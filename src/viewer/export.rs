//! Taking the view elsewhere: to a file or the clipboard. Each function returns what to tell.

use std::path::Path;

use super::files::unused_name;
use super::state::State;
use crate::base::error::{Error, Result};
use crate::image::Image;
use crate::scene::Scene;

/// Gives the command that draws a scene into a file.
pub(crate) type Spell = Box<dyn Fn(&Scene, &Path) -> Result<String>>;

/// In bytes. Linux takes no longer argument.
const LONGEST_COMMAND: usize = 128 << 10;

pub(super) fn screenshot(picture: &Image, stem: &str) -> Result<String> {
    let path = unused_name(&format!("{stem}-screenshot"), "png");
    picture.save(&path)?;
    Ok(saved(&path))
}

/// Under Wayland that takes the data-control protocol or Xwayland. With neither, it goes to a file.
pub(super) fn copy_picture(picture: &Image, stem: &str) -> Result<String> {
    let image = arboard::ImageData {
        width: picture.width() as usize,
        height: picture.height() as usize,
        bytes: picture.rgba().into(),
    };
    // egui's own clipboard stays open, and goes on serving the picture under X11.
    match arboard::Clipboard::new().and_then(|mut clipboard| clipboard.set_image(image)) {
        Ok(()) => Ok("Copied the picture".into()),
        Err(_) => Ok(format!(
            "This desktop's clipboard takes no picture from Lambent. {}",
            screenshot(picture, stem)?
        )),
    }
}

pub(super) fn copy_command(
    context: &egui::Context,
    state: &State,
    spell: &Spell,
    stem: &str,
) -> Result<String> {
    let command = spell(describable(state)?, &unused_name(stem, "png"))?;
    if command.len() > LONGEST_COMMAND {
        return Ok("This view is too much for a command; Ctrl + S saves it as a scene file".into());
    }
    context.copy_text(command);
    Ok("Copied the command that draws this view".into())
}

pub(super) fn save_scene(state: &State, path: &Path) -> Result<String> {
    describable(state)?.save(path)?;
    Ok(saved(path))
}

fn describable(state: &State) -> Result<&Scene> {
    match state.frozen {
        Some(_) => Err(Error::invalid(
            "frozen culling",
            "no scene file or command can hold it; C thaws it",
        )),
        None => Ok(&state.scene),
    }
}

/// With its folder: one who started from the desktop does not know the current one.
fn saved(path: &Path) -> String {
    format!(
        "Saved {}",
        std::path::absolute(path)
            .as_deref()
            .unwrap_or(path)
            .display()
    )
}
