//! The real binary in a real window, under Xvfb and under Weston.

mod desktop;
mod tools;
mod wayland;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use lambent::{Backend, Comparison, Image, Scene};

use self::desktop::{Desktop, PANEL, as_card, eventually};
use crate::faulty_driver::FaultyDriver;
use crate::support::{differing, folder, lambent, pixels, render, run};

#[test]
fn a_session_with_no_driver() {
    let pyramid = include_str!("../../forms/pyramid.obj");
    let folder = folder(&[
        ("a.obj", pyramid.as_bytes()),
        ("a.toml", b"# mine"),
        (
            "a.off",
            include_bytes!("../../forms/colored/face_colors.off"),
        ),
    ]);
    let model = folder.path().join("a.obj");
    let mut desktop = Desktop::open(
        folder.path(),
        lambent(folder.path(), "a.obj --size 400x300")
            .env("WGPU_BACKEND", "vulkan")
            .env("VK_ICD_FILENAMES", "none.json")
            .env("VK_DRIVER_FILES", "none.json"),
    );
    let mut scene = Scene::open(&model).unwrap();
    scene.render.size = [400, 300];
    desktop.expect_scene("the window shows the headless picture", &scene);
    scene.camera = scene.fitted_camera().unwrap();

    desktop.xdotool("key s key l key l key l");
    scene.render.shading = lambent::Shading::Flat;
    scene.render.lighting = lambent::Lighting::Lambert;
    desktop.expect_scene("the keys change shading and lighting", &scene);

    desktop.xdotool(
        "mousemove 150 150 sleep 0.2 mousedown 1 sleep 0.2 mousemove 200 170 sleep 0.2 mouseup 1 sleep 0.2 click 5",
    );
    eventually("the drag turns the model", || {
        (differing(
            &desktop.screenshot([400, 300]),
            &render(&scene, Backend::Cpu),
            1,
        ) > 5000)
            .then_some(())
    });
    desktop.xdotool(&format!(
        "search --name Lambent windowsize --sync {} 420",
        520 + PANEL
    ));
    eventually("the view grows", || {
        (desktop.screenshot([520, 420]).pixel(519, 419) == Some([0x2b, 0x2e, 0x35, 255]))
            .then_some(())
    });
    let saved = desktop.save("a-2.toml");
    assert_eq!(
        std::fs::read(folder.path().join("a.toml")).unwrap(),
        b"# mine"
    );
    assert!(
        saved.render.size == [520, 420]
            && saved.camera.eye.unwrap()[0] < scene.camera.eye.unwrap()[0]
    );
    desktop.expect_scene("the saved scene reproduces the view", &saved);

    std::fs::write(&model, pyramid.replace("1.5", "0.7")).unwrap();
    let reloaded = Scene::open(folder.path().join("a-2.toml")).unwrap();
    desktop.expect_scene("the model reloads under the same camera", &reloaded);
    std::fs::write(&model, "v 1 2 oops\n").unwrap();
    let is_red = |pixel: &&[u8; 4]| pixel[0] > 200 && pixel[1] < 130;
    let with_error = eventually("the error shows", || {
        Some(desktop.screenshot([520, 420]))
            .filter(|shot| pixels(shot).iter().filter(is_red).count() > 20)
    });
    assert!(
        pixels(&with_error)[520 * 150..] == pixels(&render(&reloaded, Backend::Cpu))[520 * 150..],
        "the last good scene stays up"
    );

    desktop.xdotool("key Right");
    let mut next = Scene::open(folder.path().join("a.off")).unwrap();
    next.render = reloaded.render.clone();
    desktop.expect_scene("the arrow key opens the folder's next model", &next);
    desktop.xdotool("key F12");
    let screenshot = eventually("the screenshot is saved", || {
        Image::open(folder.path().join("a-screenshot.png")).ok()
    });
    assert_eq!(differing(&screenshot, &render(&next, Backend::Cpu), 0), 0);

    desktop.xdotool(
        "key p search --name Lambent windowunmap --sync windowmap --sync windowfocus --sync",
    );
    next.camera = next.fitted_camera().unwrap();
    next.render.size = [520 + PANEL, 420];
    desktop.expect_scene("the window comes back without its panel", &next);
    eventually("it does no work while nothing changes", || {
        let before = desktop.processor_time();
        std::thread::sleep(Duration::from_secs(1));
        (desktop.processor_time() == before).then_some(())
    });
    desktop.xdotool("key ctrl+q");
    assert!(eventually("it quits", || desktop.viewer.0.try_wait().unwrap()).success());
}

#[test]
fn the_window_outlives_an_overflow_a_lost_device_and_a_lack_of_memory() {
    // Twelve layers, where the first pool has room for little more than one.
    let pane =
        |z| format!("{{ shape = 'box', translate = [0, 0, 0.{z}], material.transparency = 0.8 }},");
    let text = format!("object = [{}]", (0..6).map(pane).collect::<String>());
    let folder = folder(&[("a.toml", text.as_bytes())]);
    let driver = FaultyDriver::new();
    let mut command = lambent(folder.path(), "a.toml --size 400x300");
    let mut desktop = Desktop::open(folder.path(), as_card(driver.under(&mut command)));
    desktop.backend = Backend::Gpu;
    let mut scene = Scene::open(folder.path().join("a.toml")).unwrap();
    scene.render.size = [400, 300];
    desktop.expect_scene("the window shows every layer", &scene);
    scene.camera = scene.fitted_camera().unwrap();

    driver.start("lose-at-submit");
    desktop.xdotool("key l");
    scene.render.lighting = lambent::Lighting::Pbr;
    desktop.expect_scene("the window has a new device", &scene);
    assert_eq!(driver.faults("lost"), 1);
    let first_loss = Instant::now();

    // The pool of the larger view no longer fits, so it is drawn in regions or by the CPU.
    driver.limit_allocations(16);
    desktop.xdotool(&format!(
        "search --name Lambent windowsize --sync {} 680",
        680 + PANEL
    ));
    scene.render.size = [680, 680];
    eventually("the larger view is right", || {
        let is_right = Comparison::new(&scene, &desktop.screenshot([680, 680]))
            .unwrap()
            .passed();
        (is_right && driver.faults("memory") > 0).then_some(())
    });
    driver.stop("memory");
    // A device that is lost twice within five seconds is given up.
    std::thread::sleep(Duration::from_secs(6).saturating_sub(first_loss.elapsed()));
    driver.start("lose-at-acquire");
    desktop.xdotool("key l");
    scene.render.lighting = lambent::Lighting::Auto;
    desktop.expect_scene("a third device draws it whole again", &scene);
    assert_eq!(driver.faults("lost"), 2);
    desktop.xdotool("key ctrl+q");
    assert!(eventually("it quits", || desktop.viewer.0.try_wait().unwrap()).success());
}

/// Large enough that no software draws it whole at the rate of a drag.
const HEAVY: &str = "teapot --ground --lighting pbr --size 680x680";

fn a_drag_ends_in_the_full_picture(viewer: &mut Command, folder: &Path, backend: Backend) {
    let mut desktop = Desktop::open(folder, viewer);
    desktop.backend = backend;
    let flags = [
        "render.ground=true",
        "render.lighting=pbr",
        "render.size=680",
        "version=2",
    ];
    let flags = flags.map(|flag| flag.parse().unwrap());
    let scene = Scene::open_all(&["teapot"], &flags).unwrap();
    desktop.expect_scene("the first picture is whole", &scene);
    desktop.xdotool("mousemove 100 20 sleep 0.2 mousedown 1 sleep 0.2");
    for _ in 0..3 {
        let before = desktop.screenshot([680, 680]);
        desktop.xdotool(&"mousemove_relative 8 1 sleep 0.02 ".repeat(10));
        eventually("the picture follows the drag", || {
            (differing(&desktop.screenshot([680, 680]), &before, 30) > 10_000).then_some(())
        });
    }
    desktop.xdotool("mouseup 1");
    let saved = desktop.save("teapot.toml");
    assert_eq!((saved.render.samples, saved.render.size), (4, [680, 680]));
    desktop.expect_scene("the picture at rest is whole", &saved);
}

#[test]
fn a_drag_ends_in_the_full_picture_on_each_back_end_and_window() {
    for (flags, window, backend) in [
        ("", "", Backend::Cpu),
        ("--backend gpu", "", Backend::Gpu),
        ("--backend gpu", "adapter", Backend::Gpu),
    ] {
        let folder = folder(&[]);
        let mut viewer = lambent(folder.path(), &format!("{HEAVY} {flags}"));
        viewer.env("LAMBENT_WINDOW", window);
        a_drag_ends_in_the_full_picture(&mut viewer, folder.path(), backend);
    }
}

#[test]
fn the_interface_looks_the_same_with_no_driver_as_with_one() {
    let folders = [folder(&[]), folder(&[])];
    let desktops = [0, 1].map(|index| {
        let folder = folders[index].path();
        let mut viewer = lambent(folder, "box --backend cpu --size 600x680");
        viewer.env("LAMBENT_WINDOW", ["software", "adapter"][index]);
        let desktop = Desktop::open(folder, &mut viewer);
        desktop.xdotool("key h");
        desktop
    });
    // Down to the line that holds the frame's time.
    let size = [600 + PANEL, 600];
    eventually("both show the same help and panel", || {
        let [ours, theirs] = desktops.each_ref().map(|desktop| desktop.screenshot(size));
        let is_dark = |pixel: &&[u8; 4]| pixel[0] < 32;
        let has_help = pixels(&ours).iter().filter(is_dark).count() > 250_000;
        (has_help && differing(&ours, &theirs, 4) < 50).then_some(())
    });
}

#[test]
fn an_adapter_that_cannot_draw_on_windows_is_named() {
    let folder = folder(&[]);
    let mut command = lambent(folder.path(), "teapot");
    crate::drivers::on_swiftshader(as_card(&mut command)).stderr(Stdio::piped());
    let mut desktop = Desktop::launch(folder.path(), &mut command);
    let viewer = &mut desktop.viewer.0;
    assert_eq!(
        eventually("it exits", || viewer.try_wait().unwrap()).code(),
        Some(3)
    );
    let message = std::io::read_to_string(viewer.stderr.take().unwrap()).unwrap();
    assert!(
        message.contains("SwiftShader driver cannot draw"),
        "{message}"
    );
}

#[test]
fn without_a_display_it_suggests_render() {
    run(&mut lambent(folder(&[]).path(), "teapot")).expect(3, &["lambent render"]);
}

#[test]
fn space_plays_a_clip_and_the_saved_scene_holds_its_moment() {
    let folder = folder(&[("a.glb", &crate::clips::three_clips().glb())]);
    let mut viewer = lambent(
        folder.path(),
        "a.glb --size 600x300 --animation 2 --lighting blinn",
    );
    let desktop = Desktop::open(folder.path(), &mut viewer);
    // The time line lies over the foot of the picture.
    let top = || desktop.screenshot([600, 240]);
    let has_model = |picture: &Image| picture.pixel(0, 0) != picture.pixel(300, 150);
    let mut last = eventually("the model is shown", || Some(top()).filter(has_model));
    desktop.xdotool("key space");
    for _ in 0..3 {
        last = eventually("it moves", || Some(top()).filter(|now| *now != last));
    }
    // A click on the track pauses there, at two thirds of the clip.
    desktop.xdotool("mousemove 200 276 sleep 0.3 click 1");
    eventually("it stands still", || {
        let before = top();
        std::thread::sleep(Duration::from_secs(1));
        (top() == before).then_some(())
    });
    let mut saved = desktop.save("a.toml");
    let time = saved.render.time.unwrap();
    assert!((time - 2.0).abs() < 0.2, "{time}");
    // Keys are the dialog's until it has gone.
    eventually("the dialog closes", || {
        (top().pixel(1, 1) == last.pixel(1, 1)).then_some(())
    });
    desktop.xdotool("key period key p");
    saved.render.time = Some(((time * 24.0).round() + 1.0) / 24.0);
    saved.render.size = [600 + PANEL, 300];
    desktop.expect_scene("a step shows the next frame", &saved);
}
