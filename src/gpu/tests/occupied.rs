//! Only the part of a picture that the meshes reach is drawn.

use super::{gpu, render, scene};
use crate::base::stopwatch::Stopwatch;
use crate::frame::Frame;
use crate::gpu::region::Region;
use crate::gpu::schedule::{Budget, Destination};
use crate::gpu::targets::{BYTES, Shape, Target};
use crate::gpu::{Gpu, Pace, Presented, readback::Readback};
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::verify::Comparison;

const SIZE: [u32; 2] = [512, 300];

/// A teapot that is small in its picture, or that reaches over two of its edges.
fn scenes() -> Vec<Scene> {
    let settings = [
        "background = '#20508060'",
        "style = 'wireframe', line_width = 30, samples = 1",
        "overlays = ['vertex-normals', 'bounds']",
    ];
    let mut scenes = Vec::new();
    for (settings, target) in settings.into_iter().zip(["2.5, 1.5", "-2, 0", "13, -7"]) {
        scenes.push(scene(&format!(
            "render = {{ size = {SIZE:?}, {settings} }}
             camera = {{ eye = [0, 1, 26], target = [{target}, 0] }}
             object = [{{ shape = 'teapot', tessellation = 3, rotate = [20, 40, 0] }}]"
        )));
    }
    let mut refracting = scenes[0].clone();
    refracting.objects[0].material.transparency = Some(0.7);
    refracting.objects[0].material.ior = Some(1.5);
    refracting.objects[0].material.thickness = Some(0.5);
    assert!(Frame::new(&refracting).unwrap().reach() > 0);
    scenes.push(refracting);
    scenes
}

fn presented(gpu: &mut Gpu, frame: &Frame) -> Vec<u8> {
    let handles = gpu.once(|it| Ok((it.context.device.clone(), it.context.queue.clone())));
    let (device, queue) = handles.unwrap();
    let texture = Target::new(&device, BYTES, SIZE, Shape::Single).texture;
    gpu.render_to(frame, &texture, Presented::Straight, Pace::Wait)
        .unwrap();
    let size = u64::from(4 * SIZE[0] * SIZE[1]);
    let buffer = &gpu
        .once(|it| Ok(it.context.buffer(wgpu::BufferUsages::MAP_READ, size)))
        .unwrap();
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(4 * SIZE[0]),
        ..Default::default()
    };
    let mut encoder = device.create_command_encoder(&Default::default());
    let to = wgpu::TexelCopyBufferInfo { buffer, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), to, texture.size());
    queue.submit([encoder.finish()]);
    Readback::start(buffer, size)
        .read(&device, <[u8]>::to_vec)
        .unwrap()
}

#[test]
fn a_picture_is_whole_though_only_a_part_is_drawn() {
    let gpu = &mut gpu();
    for scene in scenes() {
        let frame = Frame::new(&scene).unwrap();
        assert!(2 * Region::occupied(&frame).area() < Region::whole(SIZE).area());
        let picture = render(gpu, &scene).unwrap();
        assert!(
            picture
                .pixels
                .iter()
                .filter(|&&it| it != picture.pixels[511])
                .count()
                > 500
        );
        assert!(presented(gpu, &frame) == picture.rgba());

        let mut in_pieces = Image::default();
        let pixels = in_pieces.reset(SIZE);
        let budget = Budget {
            pixels: 5000,
            ..Budget::usual(&frame)
        };
        let stopwatch = &mut Stopwatch::start();
        gpu.once(|it| it.draw(&frame, &mut Destination::Pixels(pixels, stopwatch), budget))
            .unwrap();
        for picture in [picture, in_pieces] {
            let comparison = Comparison::new(&scene, &picture).unwrap();
            assert!(comparison.passed(), "{comparison}");
        }
    }
}

#[test]
fn the_occupied_part_hugs_what_the_reference_draws() {
    let scene = &scenes()[0];
    let picture = Renderer::on_cpu(None).render(scene).unwrap();
    let Region { origin, size } = Region::occupied(&Frame::new(scene).unwrap());
    let drawn = (0..)
        .zip(&picture.pixels)
        .filter(|(_, pixel)| **pixel != picture.pixels[0]);
    let drawn: Vec<[u32; 2]> = drawn.map(|(at, _)| [at % SIZE[0], at / SIZE[0]]).collect();
    for axis in 0..2 {
        let places = drawn.iter().map(|pixel| pixel[axis]);
        let before = places.clone().min().unwrap() - origin[axis];
        let after = origin[axis] + size[axis] - 1 - places.max().unwrap();
        assert!(
            (1..48).contains(&before) && (1..48).contains(&after),
            "{before}, {after}"
        );
    }
}
