//! `lambent info` and `lambent adapters`.

use super::common::{Outcome, SceneArgs, note, say, say_json};
use crate::asset::outline::OutlineNode;
use crate::base::error::Result;
use crate::formats::conventions::Axis;
use crate::geometry::orientation::Winding;
use crate::gpu::adapter::{self, Adapter};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// List the tree of nodes instead, with the index, the triangles and the name of each
    #[arg(long)]
    nodes: bool,
    #[command(flatten)]
    scene: SceneArgs,
}

#[derive(clap::Args)]
pub(super) struct AdapterArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let scene = args.scene.open()?;
    if args.nodes {
        list_nodes(&scene.outlines(), args.json);
        return Ok(Outcome::Done);
    }
    let info = scene.info();
    if args.json {
        say_json(&info);
        return Ok(Outcome::Done);
    }
    // Seven digits of the size, however far from the origin the box is.
    let scale = info.size.into_iter().fold(0.0, f64::max);
    let triple = |values: [f64; 3]| values.map(|value| rounded(value, scale)).join("  ");
    let list = |entries: &[String], separator: &str| {
        if entries.is_empty() {
            "none".into()
        } else {
            entries.join(separator)
        }
    };
    let winding = match info.winding {
        Winding::Ccw => "counter-clockwise",
        Winding::Cw => "clockwise",
        Winding::Mixed => "mixed",
    };
    let clips = info.clips.iter();
    let clips = clips.map(|clip| format!("{} ({} s)", clip.name, rounded(clip.duration, 1000.0)));
    let rows = [
        ("triangles", info.triangles.to_string()),
        ("vertices", info.vertices.to_string()),
        ("lines", info.lines.to_string()),
        ("points", info.points.to_string()),
        ("area", rounded(info.area, info.area)),
        ("min", triple(info.min)),
        ("max", triple(info.max)),
        ("center", triple(info.center)),
        ("size", triple(info.size)),
        ("up", info.up.map_or("not stated", Axis::name).into()),
        ("unit", info.unit.clone().unwrap_or("not stated".into())),
        ("closed", if info.closed { "yes" } else { "no" }.into()),
        ("winding", winding.into()),
        ("materials", list(&info.materials, ", ")),
        ("variants", list(&info.variants, ", ")),
        ("cameras", list(&info.cameras, ", ")),
        ("clips", list(&Vec::from_iter(clips), ", ")),
        ("repairs", list(&info.repairs, "; ")),
    ];
    let is_shown = |(name, value): &&(&str, String)| match *name {
        "lines" | "points" => value != "0",
        "variants" => !info.variants.is_empty(),
        "cameras" => !info.cameras.is_empty(),
        "clips" => !info.clips.is_empty(),
        _ => true,
    };
    for (name, value) in rows.iter().filter(is_shown) {
        say(format_args!("{name:<10} {value}"));
    }
    Ok(Outcome::Done)
}

#[derive(serde::Serialize)]
struct NodeRow<'a> {
    object: usize,
    index: usize,
    name: &'a str,
    parent: Option<usize>,
    triangles: usize,
    min: Option<[f64; 3]>,
    max: Option<[f64; 3]>,
    #[serde(skip)]
    depth: usize,
}

/// Each node stands just before those under it.
fn list_nodes(outlines: &[Vec<OutlineNode>], as_json: bool) {
    let mut rows = Vec::new();
    for (object, outline) in outlines.iter().enumerate() {
        let tops = (0..outline.len()).filter(|&index| outline[index].parent.is_none());
        let mut pending = Vec::from_iter(tops.rev().map(|index| (index, 0)));
        while let Some((index, depth)) = pending.pop() {
            let node = &outline[index];
            pending.extend(node.children.iter().rev().map(|&child| (child, depth + 1)));
            rows.push(NodeRow {
                object,
                index,
                name: &node.name,
                parent: node.parent,
                triangles: node.triangles,
                min: node.bounds.map(|bounds| bounds.min.into()),
                max: node.bounds.map(|bounds| bounds.max.into()),
                depth,
            });
        }
    }
    if as_json {
        return say_json(&rows);
    }
    say("object   index  triangles  name");
    for row in rows {
        let indent = "  ".repeat(row.depth);
        let name = match row.name {
            "" => "(no name)".to_owned(),
            name => name.replace(char::is_control, "?"),
        };
        say(format_args!(
            "{:>6} {:>7} {:>10}  {indent}{name}",
            row.object, row.index, row.triangles
        ));
    }
}

fn rounded(value: f64, scale: f64) -> String {
    let decimals = if scale > 0.0 {
        (6.0 - scale.log10().floor()).clamp(0.0, 30.0) as usize
    } else {
        6
    };
    (format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0).to_string()
}

pub(super) fn adapters(args: &AdapterArgs) -> Result<Outcome> {
    let adapters = super::quiet::quietly(Adapter::all);
    if args.json {
        say_json(&adapters);
    } else {
        adapters.iter().for_each(|adapter| {
            say(format_args!(
                "{adapter}{}",
                if adapter.software { " (software)" } else { "" }
            ))
        });
    }
    if adapters.is_empty() {
        note(format_args!(
            "{}. The CPU back end needs none.",
            adapter::none_found()
        ));
    }
    Ok(Outcome::Done)
}
