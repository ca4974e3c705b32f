//! Leaves out the draws of hidden nodes.

use std::ops::Range;

use super::draws::{Draw, Origin};
use crate::scene::Scene;
use crate::scene::object::Object;

/// A draw that has hidden groups becomes one for each stretch between them.
pub(super) fn leave_out(scene: &Scene, draws: Vec<Draw>) -> Vec<Draw> {
    if scene.objects.iter().all(|object| object.hide.is_empty()) {
        return draws;
    }
    let is_hidden: Vec<Vec<bool>> = scene.objects.iter().map(Object::hidden_nodes).collect();
    let mut shown = Vec::with_capacity(draws.len());
    for draw in draws {
        let (Some(object), Some(Origin { owner, .. })) = (draw.object, &draw.origin) else {
            shown.push(draw);
            continue;
        };
        let mut stretches: Vec<Range<u32>> = Vec::new();
        for (primitives, node) in owner.stretches(draw.primitives.clone()) {
            match stretches.last_mut() {
                _ if is_hidden[object][node] => {}
                Some(last) if last.end == primitives.start => last.end = primitives.end,
                _ => stretches.push(primitives),
            }
        }
        // A hidden group, of this part or of another, may leave a hole in a solid.
        let may_be_open = owner.has_groups() && !scene.objects[object].hide.is_empty();
        shown.extend(stretches.into_iter().map(|primitives| Draw {
            primitives,
            is_sealed: draw.is_sealed && !may_be_open,
            ..draw.clone()
        }));
    }
    shown
}
