//! The depth buffer and the visibility buffer of a whole frame of one sample.

use rayon::prelude::*;

use super::lighting::shadow_map::ShadowMaps;
use super::pipeline::Pipeline;
use super::shading::{Resources, Shader};
use super::tiles::TILE;
use super::{Cpu, Rows, Scratch, background};
use crate::frame::Frame;

impl Cpu {
    pub(crate) fn depths(&mut self, frame: &Frame, depths: &mut [f32]) {
        self.without_shadows(frame, |cpu, pipeline| {
            cpu.copy_out(pipeline, depths, |scratch, rows| {
                scratch.grid.copy(rows, |seen, lane| seen.depths[lane]);
            });
        });
    }

    pub(crate) fn elements(&mut self, frame: &Frame, elements: &mut [u32]) {
        self.without_shadows(frame, |cpu, pipeline| {
            cpu.copy_out(pipeline, elements, copy_elements);
        });
    }

    /// Both from one pass, for a frame that [`Frame::finds_elements`].
    pub(crate) fn colors_and_elements(
        &mut self,
        frame: &Frame,
        picture: &mut [[u8; 4]],
        elements: &mut [u32],
    ) {
        self.with_shader(frame, |cpu, shader| {
            let pipeline = &shader.pipeline();
            let background = background(pipeline);
            cpu.bin(pipeline, TILE);
            let tiling = cpu.bins.tiling;
            let tiles = tiling
                .split(picture)
                .into_iter()
                .zip(tiling.split(elements));
            type Tile<'a> = (usize, (Rows<'a>, Vec<&'a mut [u32]>));
            tiles.enumerate().par_bridge().for_each_init(
                || Scratch::new(frame, TILE, TILE),
                |scratch, (tile, (mut colors, mut elements)): Tile<'_>| {
                    if cpu.bins.of(tile).next().is_none() {
                        colors.iter_mut().for_each(|row| row.fill(background));
                        elements.iter_mut().for_each(|row| row.fill(0));
                        return;
                    }
                    cpu.find_nearest(tile, pipeline, scratch);
                    copy_elements(scratch, elements);
                    scratch.resolve(pipeline, background, &mut colors);
                },
            );
        });
    }

    /// The maps that are kept for the next picture stay as they are.
    fn without_shadows(&mut self, frame: &Frame, work: impl FnOnce(&mut Self, &Pipeline<'_>)) {
        let resources = Resources::new(frame, self.level);
        work(
            self,
            &Shader::new(&resources, &ShadowMaps::default()).pipeline(),
        );
    }

    fn copy_out<T: Send + Copy + Default>(
        &mut self,
        pipeline: &Pipeline<'_>,
        out: &mut [T],
        copy: impl Fn(&Scratch, Vec<&mut [T]>) + Sync,
    ) {
        self.bin(pipeline, TILE);
        let tiles = self.bins.tiling.split(out).into_iter().enumerate();
        tiles.par_bridge().for_each_init(
            || Scratch::new(pipeline.frame, TILE, TILE),
            |scratch, (tile, mut rows)| {
                if self.bins.of(tile).next().is_none() {
                    return rows.iter_mut().for_each(|row| row.fill(T::default()));
                }
                self.find_nearest(tile, pipeline, scratch);
                copy(scratch, rows);
            },
        );
    }
}

fn copy_elements(scratch: &Scratch, rows: Vec<&mut [u32]>) {
    scratch
        .grid
        .copy(rows, |seen, lane| seen.ids[lane].element());
}
