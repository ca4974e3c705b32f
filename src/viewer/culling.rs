//! Which faces a view culls: to count them, and to keep them culled while the camera moves on.

use std::sync::Arc;

use glam::DVec3;

use crate::asset::model::Model;
use crate::asset::node::Node;
use crate::asset::owner::Owner;
use crate::base::error::Result;
use crate::frame::Frame;
use crate::frame::draws::{Draw, Face, StrokeKind};
use crate::frame::viewpoint::Lens;
use crate::geometry::mesh::{Mesh, Part};
use crate::scene::Scene;
use crate::scene::settings::{Cull, Style};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Counts {
    pub(super) drawn: usize,
    pub(super) culled: usize,
}

/// The draws that stand for the objects' triangles: their faces, or in a wireframe their edges.
fn surfaces<'a>(scene: &Scene, frame: &'a Frame) -> impl Iterator<Item = &'a Draw> {
    let kind = (scene.render.style == Style::Wireframe).then_some(StrokeKind::Edges);
    frame
        .draws
        .iter()
        .filter(move |draw| draw.object.is_some() && draw.stroke.map(|stroke| stroke.kind) == kind)
}

/// The triangles of `draw` that its cull mode keeps.
fn kept<'a>(draw: &'a Draw, frame: &Frame) -> impl Iterator<Item = usize> + 'a {
    let eye = match frame.viewpoint.lens {
        Lens::Perspective(_) => frame.viewpoint.eye.extend(1.0),
        Lens::Parallel(_) => (-frame.viewpoint.forward).extend(0.0),
    };
    let eye = draw.world_from_local.inverse_or_zero() * eye;
    (draw.primitives.start as usize..draw.primitives.end as usize).filter(move |&triangle| {
        let [a, b, c]: [DVec3; 3] = draw
            .positions(draw.mesh.triangles()[triangle])
            .map(|corner| corner.as_dvec3());
        draw.cull
            != Some(
                if (b - a).cross(c - a).dot(eye.truncate() - a * eye.w) < 0.0 {
                    Face::Back
                } else {
                    Face::Front
                },
            )
    })
}

pub(super) fn count(scene: &Scene) -> Result<Counts> {
    let frame = Frame::new(scene)?;
    let (all, drawn) = surfaces(scene, &frame).fold((0, 0), |(all, drawn), draw| {
        (
            all + draw.primitives.len(),
            drawn + kept(draw, &frame).count(),
        )
    });
    Ok(Counts {
        drawn,
        culled: all - drawn,
    })
}

/// The scene's models without the faces that its camera culls.
pub(super) struct Frozen {
    models: Vec<Model>,
    pub(super) counts: Counts,
}

impl Frozen {
    pub(super) fn new(scene: &Scene) -> Result<Self> {
        let scene = &*scene.posed();
        let frame = Frame::new(scene)?;
        let mut nodes: Vec<Vec<Node>> = scene.objects.iter().map(|_| Vec::new()).collect();
        for (draw, object) in surfaces(scene, &frame).filter_map(|draw| Some((draw, draw.object?)))
        {
            let model_from_world =
                scene.objects[object].world_from_model().inverse() * frame.scene_from_world;
            nodes[object].extend(remains(draw, &frame).map(|mesh| Node {
                decals: None,
                owner: Owner::Node(draw.node_of(draw.primitives.start).unwrap_or(0)),
                mesh: Arc::new(mesh),
                deformed: None,
                model_from_local: model_from_world * draw.world_from_local,
            }));
        }
        let models = scene.objects.iter().zip(nodes).map(|(object, mut nodes)| {
            nodes.extend(
                object
                    .model
                    .0
                    .nodes
                    .iter()
                    .filter(|node| node.mesh.triangles().is_empty())
                    .cloned(),
            );
            let mut data = (*object.model.0).clone();
            data.nodes = nodes;
            data.materials
                .iter_mut()
                .for_each(|material| material.single_sided = false);
            Model(Arc::new(data))
        });
        Ok(Self {
            models: models.collect(),
            counts: count(scene)?,
        })
    }

    pub(super) fn apply(&self, scene: &mut Scene) {
        scene.render.cull = Cull::None;
        // They are in the pose that they were frozen in.
        scene.render.time = None;
        scene
            .objects
            .iter_mut()
            .zip(&self.models)
            .for_each(|(object, model)| object.model = model.clone());
    }
}

/// A mesh of the triangles that are kept, each with vertices of its own.
fn remains(draw: &Draw, frame: &Frame) -> Option<Mesh> {
    let mesh = &draw.mesh;
    let triangles = kept(draw, frame).collect::<Vec<_>>();
    let picks: Vec<u32> = triangles
        .iter()
        .flat_map(|&triangle| mesh.triangles()[triangle])
        .collect();
    let material = mesh
        .parts
        .iter()
        .find(|part| part.primitives == draw.primitives)?
        .material;
    let vertices = picks
        .iter()
        .map(|&vertex| draw.as_drawn().vertices()[vertex as usize])
        .collect();
    let mut attributes = mesh.attributes.picked(&picks);
    for (tangent, &vertex) in attributes.tangents.iter_mut().zip(&picks) {
        *tangent = draw.as_drawn().tangents()[vertex as usize];
    }
    (!picks.is_empty()).then(|| Mesh {
        attributes,
        has_linear_colors: mesh.has_linear_colors,
        file_unit: draw.as_drawn().file_unit(),
        edges: triangles
            .iter()
            .filter_map(|&triangle| mesh.edges.get(triangle))
            .copied()
            .collect(),
        parts: vec![Part {
            is_one_sided: false,
            primitives: 0..triangles.len() as u32,
            material,
        }],
        ..Mesh::new(mesh.topology, vertices, (0..picks.len() as u32).collect())
    })
}
