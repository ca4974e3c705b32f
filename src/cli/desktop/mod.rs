//! `lambent desktop`: Lambent as one user's viewer and thumbnailer of models, by freedesktop.org's
//! specifications.

mod associations;
mod entries;
mod media_types;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use self::associations::ENTRY;
use super::common::{Outcome, note, say};
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::file::overrides::Override;

const ICON_SIDES: [u32; 2] = [48, 256];

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Open models with this copy of Lambent, and let it draw their thumbnails; it needs no root
    Install,
    /// Undo that; other programs' associations are as they were
    Uninstall,
    /// Draw a model's thumbnail on the CPU, as a file manager asks
    Thumbnail {
        input: PathBuf,
        /// It is a PNG, whatever its name
        output: PathBuf,
        /// Its width and height in pixels
        size: u32,
    },
}

/// What starts this command again.
pub(super) enum Program {
    Executable,
    /// The executable is only its interpreter.
    Script(PathBuf),
}

pub(super) fn run(args: &Args, program: &Program) -> Result<Outcome> {
    let folders = || {
        let folders = Folders::of_user()?;
        match folders.foreign_file() {
            Some(path) => Err(Error::input(
                &path,
                "`lambent desktop install` did not write it; move it away first",
            )),
            None => Ok(folders),
        }
    };
    match &args.action {
        Action::Install => install(&folders()?, program)?,
        Action::Uninstall => uninstall(&folders()?)?,
        Action::Thumbnail {
            input,
            output,
            size,
        } => thumbnail(input, *size, None)?.save(output)?,
    }
    Ok(Outcome::Done)
}

fn thumbnail(input: &Path, side: u32, material: Option<&str>) -> Result<Image> {
    let mut overrides = vec![
        Override::new("render.size", side.to_string()),
        Override::new("render.background", "0,0,0,0"),
    ];
    overrides.extend(material.map(|name| Override::new("object.material", name)));
    Renderer::on_cpu(None).render(&Scene::load_all(&[input], &overrides)?)
}

struct Folders {
    data: PathBuf,
    config: PathBuf,
}

impl Folders {
    fn of_user() -> Result<Self> {
        if cfg!(any(windows, target_os = "macos")) {
            return Err(Error::invalid(
                "desktop",
                "this is for the desktops of Linux",
            ));
        }
        // The specification has a relative path ignored.
        let stated = |name| {
            std::env::var_os(name)
                .map(PathBuf::from)
                .filter(|it| it.is_absolute())
        };
        let folder = |name, usual| {
            let found = stated(name).or_else(|| Some(stated("HOME")?.join(usual)));
            found.ok_or_else(|| Error::invalid("HOME", "must be set to an absolute path"))
        };
        Ok(Self {
            data: folder("XDG_DATA_HOME", ".local/share")?,
            config: folder("XDG_CONFIG_HOME", ".config")?,
        })
    }

    fn entry(&self) -> PathBuf {
        self.data.join("applications").join(ENTRY)
    }

    fn thumbnailer(&self) -> PathBuf {
        self.data.join("thumbnailers/lambent.thumbnailer")
    }

    fn media_types(&self) -> PathBuf {
        self.data.join("mime/packages/lambent.xml")
    }

    fn icon(&self, side: u32) -> PathBuf {
        self.data
            .join(format!("icons/hicolor/{side}x{side}/apps/lambent.png"))
    }

    /// One of the same name as ours that the user wrote.
    fn foreign_file(&self) -> Option<PathBuf> {
        let is_ours = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).contains(media_types::MARK);
        let mut files = [self.entry(), self.thumbnailer(), self.media_types()].into_iter();
        files.find(|path| std::fs::read(path).is_ok_and(|bytes| !is_ours(bytes)))
    }

    /// Has the desktop's caches take in what has changed.
    fn refresh(&self) {
        let update = |program: &str, folder: &str| {
            let mut command = Command::new(program);
            command
                .arg(self.data.join(folder))
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            command.status().is_ok_and(|status| status.success())
        };
        if !update("update-mime-database", "mime") {
            note(
                "warning: `update-mime-database`, of the package shared-mime-info, is missing or has failed; \
                 the desktop's list of file types is as it was",
            );
        }
        // Its cache only speeds up menus, and without the program there is none.
        update("update-desktop-database", "applications");
        // A cache of icons is passed over once its folder is newer.
        let icons = std::fs::File::open(self.data.join("icons/hicolor"));
        _ = icons.and_then(|folder| folder.set_modified(SystemTime::now()));
    }
}

fn install(folders: &Folders, program: &Program) -> Result<()> {
    let program = match program {
        Program::Executable => std::env::current_exe(),
        Program::Script(path) => std::path::absolute(path),
    };
    let program = program.map_err(Error::io("lambent".as_ref()))?;
    let mut files = vec![
        (
            folders.thumbnailer(),
            entries::thumbnailer(&program)?.into_bytes(),
        ),
        (folders.media_types(), media_types::package().into_bytes()),
    ];
    let has_viewer = cfg!(feature = "viewer");
    if has_viewer {
        files.push((folders.entry(), entries::viewer(&program)?.into_bytes()));
        for side in ICON_SIDES {
            let icon = thumbnail("teapot".as_ref(), side, Some("brass"))?;
            files.push((folders.icon(side), icon.to_png()?));
        }
    }
    for (path, bytes) in files {
        write(&path, &bytes)?;
    }
    if has_viewer {
        let general = folders.config.join(associations::GENERAL);
        edit(&general, |text| associations::with_defaults(text, true))?;
        // A desktop's own list comes before the general one.
        for list in associations::lists(&folders.config).filter(|list| *list != general) {
            edit(&list, |text| associations::with_defaults(text, false))?;
        }
    } else {
        note("note: this build has no `viewer` feature, so it only draws thumbnails");
    }
    folders.refresh();
    if !program.starts_with("/usr") {
        note(format_args!(
            "note: GNOME runs thumbnailers in a sandbox that sees little outside /usr, and so cannot run {}; \
             for thumbnails there, copy it to /usr/local/bin and run this command from the copy",
            program.display()
        ));
    }
    Ok(())
}

fn uninstall(folders: &Folders) -> Result<()> {
    let files = [
        folders.entry(),
        folders.thumbnailer(),
        folders.media_types(),
    ];
    let mut files = Vec::from_iter(
        files
            .into_iter()
            .chain(ICON_SIDES.map(|side| folders.icon(side))),
    );
    files.retain(|path| path.exists());
    for list in associations::lists(&folders.config) {
        // A list that names a program which is gone does no harm.
        if let Err(error) = edit(&list, associations::without_lambent) {
            note(format_args!("warning: {error}"));
        }
    }
    files.iter().try_for_each(|path| remove(path))?;
    match files.is_empty() {
        true => note("note: it was not installed for this user"),
        false => folders.refresh(),
    }
    Ok(())
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    write_atomically(path, bytes)?;
    say(format_args!("wrote {}", path.display()));
    Ok(())
}

fn remove(path: &Path) -> Result<()> {
    std::fs::remove_file(path).map_err(Error::io(path))?;
    say(format_args!("removed {}", path.display()));
    Ok(())
}

/// A file that is missing counts as empty, and one that is left empty is removed.
fn edit(path: &Path, change: impl Fn(&str) -> String) -> Result<()> {
    let before = match std::fs::read_to_string(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        read => read.map_err(Error::io(path))?,
    };
    match change(&before) {
        after if after == before => Ok(()),
        after if after.is_empty() && !path.is_symlink() => remove(path),
        after => write(path, after.as_bytes()),
    }
}
