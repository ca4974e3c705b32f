//! `lambent render`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::common::{BackendArgs, Outcome, SceneArgs, note, warn_of};
use super::flags::key_of;
use crate::base::error::{Error, Result, require};
use crate::base::output::write_atomically;
use crate::image::{apng, sheet::sheet};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::file::overrides::{Override, split_list};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .png picture, a .npy array of depths, an .apng turntable, or - for a PNG on standard
    /// output
    #[arg(short, long, value_name = "FILE", default_value = "out.png")]
    output: PathBuf,
    /// Go once round the model in N pictures: OUT-000.png and so on
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000), conflicts_with = "vary")]
    turntable: Option<u32>,
    /// Write the turntable as one animated PNG, as an .apng output does
    #[arg(long, requires = "turntable")]
    animate: bool,
    /// Pictures a second in an animated PNG
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = clap::value_parser!(u16).range(1..=240))]
    fps: u16,
    /// A labelled row, one picture for each value; given twice, a grid
    #[arg(long, value_name = "KEY=A,B,C")]
    vary: Vec<String>,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Png,
    Animation,
    Npy,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let extension = args
        .output
        .extension()
        .map(|extension| extension.to_string_lossy().to_ascii_lowercase());
    let format = match extension.as_deref() {
        Some("npy") if args.vary.is_empty() && !args.animate => Format::Npy,
        Some("apng") if args.turntable.is_some() => Format::Animation,
        Some("png") | None
            if args.animate || args.turntable.is_some() && args.output == Path::new("-") =>
        {
            Format::Animation
        }
        Some("png") | None => Format::Png,
        _ => {
            return Err(Error::input(
                &args.output,
                "the output must end in .png; or in .npy for depth, or .apng for a turntable",
            ));
        }
    };
    let mut written = args.output.display().to_string();
    let renderer = if args.vary.is_empty() {
        let (scene, mut renderer) = args.scene.open_with(&args.backend)?;
        match args.turntable {
            None => draw(&scene, &mut renderer, format, &args.output)?,
            Some(count) => written = turntable(args, &scene, &mut renderer, format, count)?,
        }
        // Freeing a large model takes longer than the system does at exit.
        std::mem::forget(scene);
        renderer
    } else {
        vary(args)?
    };
    note(format_args!("{written}: drawn by {renderer}"));
    std::mem::forget(renderer);
    Ok(Outcome::Done)
}

fn draw(scene: &Scene, renderer: &mut Renderer, format: Format, path: &Path) -> Result<()> {
    match format {
        Format::Npy => renderer.render_depth(scene)?.save(path),
        Format::Png | Format::Animation => write(path, &renderer.render(scene)?.to_png()?),
    }
}

/// Returns the name of what was written.
fn turntable(
    args: &Args,
    scene: &Scene,
    renderer: &mut Renderer,
    format: Format,
    count: u32,
) -> Result<String> {
    let scenes = scene.turntable(count)?.into_iter().map(|camera| Scene {
        camera,
        ..scene.clone()
    });
    if format == Format::Animation {
        let pictures = scenes.map(|scene| renderer.render(&scene));
        write(
            &args.output,
            &apng::encode(scene.render.size, args.fps, pictures)?,
        )?;
        return Ok(args.output.display().to_string());
    }
    let digits = (count - 1).to_string().len().max(3);
    let numbered = |index: u32| {
        let mut name = args.output.file_stem().unwrap_or_default().to_owned();
        name.push(format!(
            "-{index:0digits$}.{}",
            if format == Format::Npy { "npy" } else { "png" }
        ));
        args.output.with_file_name(name)
    };
    (0..)
        .zip(scenes)
        .try_for_each(|(index, scene)| draw(&scene, renderer, format, &numbered(index)))?;
    Ok(format!(
        "{} to {}",
        numbered(0).display(),
        numbered(count - 1).display()
    ))
}

/// The first `--vary` runs across the sheet and the second down it.
fn vary(args: &Args) -> Result<Renderer> {
    require(args.vary.len() <= 2, "--vary", "given once or twice")?;
    let mut cells = vec![(args.scene.flags.0.clone(), Vec::new())];
    let mut columns = 0;
    for axis in &args.vary {
        let (name, values) = axis
            .split_once('=')
            .ok_or_else(|| Error::invalid("--vary", "must be KEY=A,B,C"))?;
        // Semicolons part values that have commas of their own.
        let values = if values.contains(';') {
            values.split(';').map(str::trim).collect()
        } else {
            split_list(values)
        };
        let with = |value: &str, (overrides, label): &(Vec<Override>, Vec<String>)| {
            let line = format!("{} = {value}", name.rsplit('.').next().unwrap_or(name));
            (
                [&overrides[..], &[Override::new(key_of(name), value)]].concat(),
                [&label[..], &[line]].concat(),
            )
        };
        columns = if columns == 0 { values.len() } else { columns };
        cells = values
            .iter()
            .flat_map(|value| cells.iter().map(move |cell| with(value, cell)))
            .collect();
    }
    let (variants, labels): (Vec<Vec<Override>>, Vec<Vec<String>>) = cells.into_iter().unzip();
    let scenes = Scene::load_each(&args.scene.inputs, &variants)?;
    scenes.iter().take(1).for_each(warn_of);
    let mut renderer = args.backend.open()?;
    let cells = scenes
        .iter()
        .zip(labels)
        .map(|(scene, label)| Ok((renderer.render(scene)?, label)))
        .collect::<Result<Vec<_>>>()?;
    write(&args.output, &sheet(&cells, columns)?.to_png()?)?;
    Ok(renderer)
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if path == Path::new("-") {
        let mut stdout = std::io::stdout().lock();
        return stdout
            .write_all(bytes)
            .and_then(|()| stdout.flush())
            .map_err(Error::io(path));
    }
    write_atomically(path, bytes)
}
