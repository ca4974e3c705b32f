//! Devices that fail. `tests/all/drivers.rs` has the faults that only a driver can make.

use super::{gpu, render, scene, set_compiler};
use crate::base::error::Error;
use crate::gpu::{Gpu, adapter};
use crate::renderer::{Backend, Renderer};

const GLASS: &str = "render = { size = [48, 32], ground = true }
                     object = [{ shape = 'box', material = 'glass' }]";

#[test]
fn a_lost_device_is_replaced() {
    let mut gpu = gpu();
    let before = render(&mut gpu, &scene(GLASS)).unwrap();
    gpu.device.as_ref().unwrap().device.destroy();
    assert!(render(&mut gpu, &scene(GLASS)).unwrap() == before);
}

#[test]
fn a_caller_s_lost_device_is_an_error_and_auto_takes_the_cpu() {
    let adapter = adapter::headless(None).unwrap();
    let (device, queue) = adapter::open(&adapter).unwrap();
    let mut gpu = Gpu::lent(&adapter, &device, &queue);
    render(&mut gpu, &scene(GLASS)).unwrap();
    device.destroy();
    assert!(matches!(
        render(&mut gpu, &scene(GLASS)),
        Err(Error::Device(_))
    ));

    let mut auto = Renderer::from_gpu(Backend::Auto, gpu);
    let on_cpu = Renderer::on_cpu(None).render(&scene(GLASS)).unwrap();
    assert!(auto.render(&scene(GLASS)).unwrap() == on_cpu);
    assert!(
        auto.to_string().contains("the graphics device failed"),
        "{auto}"
    );
}

#[test]
fn a_compiler_s_message_is_shown_and_the_next_picture_is_drawn() {
    // OpenGL compiles a shader only with its pipeline. It has no GLSL for a load from a depth
    // texture, and every use of the failed pipeline then makes an error of its own.
    let name = if cfg!(target_os = "linux") {
        Some("on gl")
    } else {
        None
    };
    let mut gpu = Gpu::open(&adapter::headless(name).unwrap()).unwrap();
    set_compiler(&mut gpu, |device, stage| {
        let text = stage.source(Default::default()).text();
        let broken = match device.adapter_info().backend {
            wgpu::Backend::Gl => text.replace(
                "return 0.25 * (top",
                "return textureLoad(shadow_maps, vec2i(0), 0, 0) * (top",
            ),
            _ => text + "textureLoad",
        };
        device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(broken.into()),
        })
    });
    let scene = scene("render = { size = [48, 32], ground = true }");
    let message = render(&mut gpu, &scene).unwrap_err().to_string();
    assert!(message.contains("textureLoad"), "{message}");
    render(&mut gpu, &scene).unwrap();
}
