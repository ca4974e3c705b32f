//! `lambent render`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::common::{BackendArgs, Outcome, SceneArgs, note, progress_bar, warn_of};
use super::flags::key_of;
use super::outputs::OutputArgs;
use super::sequence::{MOST_PICTURES, Sequence};
use super::{array, blank};
use crate::base::error::{Error, Result, require};
use crate::base::output::write_atomically;
use crate::image::{Image, apng, gif, sheet::sheet};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::file::overrides::{Override, split_list};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .png picture, a .npy array of depths or of what --show shows, a .gif or an .apng of the clip
    /// or the turntable, or - for a PNG on standard output
    #[arg(short, long, value_name = "FILE", default_value = "out.png")]
    output: PathBuf,
    /// Draw the model's whole clip: OUT-000.png and so on
    #[arg(long, conflicts_with = "vary")]
    clip: bool,
    /// Go once round the model in N pictures, numbered likewise; with --clip, while that plays once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_PICTURES)), conflicts_with = "vary")]
    turntable: Option<u32>,
    /// Write the clip or the turntable as one animated PNG, as an .apng output does
    #[arg(long, conflicts_with = "vary")]
    animate: bool,
    /// Pictures a second of a clip, or of an animated picture
    #[arg(long, value_name = "N", default_value_t = 24, value_parser = clap::value_parser!(u16).range(1..=240))]
    fps: u16,
    /// A labelled row, one picture for each value; given twice, a grid
    #[arg(long, value_name = "KEY=A,B,C")]
    vary: Vec<String>,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    beside: OutputArgs,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Png,
    Npy,
    Apng,
    Gif,
}

impl Args {
    fn format(&self) -> Result<Format> {
        let extension = self.output.extension().map(|it| it.to_ascii_lowercase());
        let is_many = self.clip || self.turntable.is_some();
        let is_one_stream = self.animate || is_many && self.output == Path::new("-");
        match extension.as_ref().map(|it| it.to_string_lossy()).as_deref() {
            Some("png") | None if is_one_stream => Ok(Format::Apng),
            Some("png") | None => Ok(Format::Png),
            Some("npy") if self.vary.is_empty() && !self.animate => Ok(Format::Npy),
            Some("apng") if self.vary.is_empty() => Ok(Format::Apng),
            Some("gif") if self.vary.is_empty() => Ok(Format::Gif),
            _ => Err(Error::input(
                &self.output,
                "the output must end in .png; or in .npy for numbers, or .gif or .apng for a clip or a turntable",
            )),
        }
    }

    /// `None` for one picture.
    fn sequence(&self, format: Format) -> Option<Sequence> {
        match self.turntable {
            Some(count) if self.clip => Some(Sequence::Both(count)),
            Some(count) => Some(Sequence::Turntable(count)),
            None => (self.clip || matches!(format, Format::Apng | Format::Gif))
                .then_some(Sequence::Clip(self.fps)),
        }
    }
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let format = args.format()?;
    require(
        !args.beside.are_given() || format == Format::Png && args.output != Path::new("-"),
        "--output",
        "a still .png file, for the other outputs to be written beside it",
    )?;
    let mut written = args.output.display().to_string();
    let renderer = if args.vary.is_empty() {
        let (scene, mut renderer) = args.scene.open_with(&args.backend)?;
        let sequence = args.sequence(format);
        note_unused_keys(&scene, sequence);
        match sequence {
            None => draw(args, &scene, &mut renderer, format, &args.output)?,
            Some(sequence) => {
                let scenes = sequence.scenes(&scene)?;
                let bar = progress_bar(scenes.len());
                let scenes = bar.wrap_iter(scenes);
                let drawn = draw_all(args, scene.render.size, scenes, &mut renderer, format);
                bar.finish_and_clear();
                written = drawn?;
            }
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

fn note_unused_keys(scene: &Scene, sequence: Option<Sequence>) {
    let plays = matches!(sequence, Some(Sequence::Clip(_) | Sequence::Both(_)));
    match (scene.render.time, scene.duration()) {
        (Some(_), Some(_)) if plays => note("note: the whole clip is drawn, whatever `time` is"),
        (Some(_), None) if !plays => note("note: the models have no clip, so `time` moves nothing"),
        (None, _) if !plays && scene.render.animation.is_some() => {
            note("note: this is the rest pose; --time or --clip plays the clip")
        }
        _ => {}
    }
}

fn picture(scene: &Scene, renderer: &mut Renderer) -> Result<Image> {
    renderer
        .render(scene)
        .inspect(|picture| blank::warn_of(scene, picture))
}

fn draw(
    args: &Args,
    scene: &Scene,
    renderer: &mut Renderer,
    format: Format,
    path: &Path,
) -> Result<()> {
    match format {
        Format::Npy => array::save(scene, renderer, path),
        _ if args.beside.are_given() => args.beside.draw(scene, renderer, path),
        _ => write(path, &picture(scene, renderer)?.to_png()?),
    }
}

/// Returns the name of what was written.
fn draw_all(
    args: &Args,
    size: [u32; 2],
    scenes: impl ExactSizeIterator<Item = Scene>,
    renderer: &mut Renderer,
    format: Format,
) -> Result<String> {
    if matches!(format, Format::Apng | Format::Gif) {
        let pictures = scenes.map(|scene| picture(&scene, renderer));
        let bytes = match format {
            Format::Gif => gif::encode(size, args.fps, pictures)?,
            _ => apng::encode(size, args.fps, pictures)?,
        };
        write(&args.output, &bytes)?;
        return Ok(args.output.display().to_string());
    }
    let last = scenes.len() - 1;
    let digits = last.to_string().len().max(3);
    let numbered = |index: usize| {
        let mut name = args.output.file_stem().unwrap_or_default().to_owned();
        name.push(format!(
            "-{index:0digits$}.{}",
            if format == Format::Npy { "npy" } else { "png" }
        ));
        args.output.with_file_name(name)
    };
    scenes
        .enumerate()
        .try_for_each(|(index, scene)| draw(args, &scene, renderer, format, &numbered(index)))?;
    Ok(format!(
        "{} to {}",
        numbered(0).display(),
        numbered(last).display()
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
        .map(|(scene, label)| Ok((picture(scene, &mut renderer)?, label)))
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
