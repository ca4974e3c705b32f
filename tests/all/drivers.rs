//! The drivers that Linux offers with no card: lavapipe, llvmpipe, SwiftShader, old versions of
//! OpenGL, a driver that fails, and none at all.

use std::path::Path;
use std::process::Command;

use lambent::{Adapter, Backend, Comparison, Image, Renderer, Scene};

use crate::comparison::SCENE;
use crate::faulty_driver::FaultyDriver;
use crate::support::{folder, lambent, run};

const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";

pub fn on_swiftshader(command: &mut Command) -> &mut Command {
    command
        .env("VK_ICD_FILENAMES", SWIFTSHADER)
        .env("VK_DRIVER_FILES", SWIFTSHADER)
        .env("WGPU_BACKEND", "vulkan")
}

/// Returns the explained pixels.
#[track_caller]
fn assert_suite_passes(command: &mut Command, driver: &str) -> u64 {
    let verdicts = run(command).json();
    let cases = verdicts["cases"].as_array().unwrap();
    for case in cases {
        assert!(
            case["wrong"] == 0 && case["adapter"].as_str().unwrap().contains(driver),
            "{case}"
        );
    }
    assert!(cases.len() > 80 && verdicts["passed"] == true);
    cases
        .iter()
        .map(|case| case["explained"].as_u64().unwrap())
        .sum()
}

#[test]
fn the_suite_passes_on_lavapipe_and_the_validation_layer_is_silent() {
    let folder = folder(&[]);
    let settings = "khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG\nkhronos_validation.log_filename = layer.log\n\
                    khronos_validation.report_flags = error,warn,info\n";
    std::fs::write(folder.path().join("vk_layer_settings.txt"), settings).unwrap();
    let mut command = lambent(folder.path(), "compare --suite --json --adapter lavapipe");
    assert_suite_passes(
        command.env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"),
        "vulkan",
    );
    // The layer announces itself, which shows that it ran.
    let log = std::fs::read_to_string(folder.path().join("layer.log")).unwrap();
    assert!(log.contains("Validation Layer Active"), "{log}");
    assert!(
        !log.contains("Validation Error") && !log.contains("Validation Warning"),
        "{log}"
    );
}

#[test]
fn the_suite_passes_on_llvmpipe_through_opengl_and_its_report_is_by_unit() {
    let folder = folder(&[]);
    let mut command = lambent(folder.path(), "compare --suite --json --report report");
    assert_suite_passes(command.env("WGPU_BACKEND", "gl"), "on gl");
    let page = crate::report::in_a_browser(folder.path());
    let mut rest = &page[page.find("<main").unwrap()..page.find("</main>").unwrap()];
    for next in [
        "<th>adapter</th><td>llvmpipe",
        "<th>driver</th>",
        "Mesa",
        "<th>frames, ms</th>",
        "<td>srgb</td><td>4</td><td>0</td>",
        ">clipping</h3>",
        "clipping-huge-triangles",
        "ms a frame",
        ">rasterizer</h3>",
    ] {
        rest = &rest[rest.find(next).expect(next)..];
    }
}

#[test]
fn the_suite_passes_on_swiftshader_with_its_four_sub_pixel_bits() {
    let explained = assert_suite_passes(
        on_swiftshader(&mut lambent(folder(&[]).path(), "compare --suite --json")),
        "SwiftShader",
    );
    assert!(explained > 5000, "{explained}");
}

/// A pixel may see another element only at an edge, where the reference sees that one beside it.
#[test]
fn each_driver_sees_the_references_faces_at_the_same_depths() {
    let strokes = b"v -2 0 2\nv 2 1 2\nv 0 2 1\nl 1 2\np 3\n";
    let scene = b"render = { size = [128, 96], ground = true, line_width = 5, point_size = 9 }
        object = [{ shape = 'box' }, { shape = 'box', translate = [2.5, 0, 0], material = 'glass' }, { mesh = 'a.obj' }]";
    let folder = folder(&[("a.toml", scene), ("a.obj", strokes)]);
    let seen = |flags: &str, choose: fn(&mut Command) -> &mut Command| {
        let arguments = format!("render a.toml --outputs depth,object_ids,triangle_ids {flags}");
        run(choose(&mut lambent(folder.path(), &arguments))).expect(0, &[]);
        let [depths, objects, faces] = ["depth", "object_ids", "triangle_ids"].map(|name| {
            let bytes = std::fs::read(folder.path().join(format!("out.{name}.npy"))).unwrap();
            Vec::from_iter(
                bytes[128..]
                    .as_chunks()
                    .0
                    .iter()
                    .copied()
                    .map(i32::from_le_bytes),
            )
        });
        let each = |at: usize| ((objects[at], faces[at], depths[at] == 0), depths[at]);
        Vec::from_iter((0..128 * 96).map(each))
    };
    let reference = seen("--backend cpu", |it| it);
    assert!((0..3).all(|object| reference.iter().any(|it| it.0.0 == object)));
    for found in [
        seen("--adapter lavapipe", |it| it),
        seen("--backend gpu", |it| it.env("WGPU_BACKEND", "gl")),
        seen("--backend gpu", on_swiftshader),
    ] {
        for (at, (what, depth)) in found.into_iter().enumerate().take(128 * 95 - 1).skip(129) {
            let around = [at - 128, at, at + 128].map(|row| &reference[row - 1..=row + 1]);
            assert!(around.concat().iter().any(|it| it.0 == what), "{at}");
            // These are the bits of floats. The two triangles of a quad may differ in the last.
            let is_on_a_face = what == reference[at].0 && what.1 >= 0;
            assert!(
                !is_on_a_face || depth.abs_diff(reference[at].1) <= 1,
                "{at}"
            );
        }
    }
}

/// SwiftShader's samples are shaded one by one, and one of them lies at the edge of a flap.
#[test]
fn a_sample_that_is_shaded_on_a_snapped_triangle_passes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let arguments = "compare assets/scenes/studio.toml --ground --size 320x240";
    run(on_swiftshader(&mut lambent(root, arguments))).expect(0, &["SwiftShader"]);
}

/// A shader that lavapipe builds again for every frame costs it over a megabyte each time.
#[test]
fn lavapipe_does_not_grow_from_frame_to_frame() {
    let scene = b"render = { size = [32, 32], ground = true }
        light = [{ type = 'spot' }, { type = 'directional', shadows = false }]
        object = [{ shape = 'box' }]";
    let folder = folder(&[("a.toml", scene)]);
    let peak_kilobytes = |frames: &str| -> u64 {
        let mut command = Command::new("time");
        command
            .args(["-f", "%M", env!("CARGO_BIN_EXE_lambent")])
            .args("bench a.toml --adapter lavapipe --no-features --frames".split(' '))
            .arg(frames)
            .current_dir(folder.path());
        let ran = run(&mut command).expect(0, &["llvmpipe"]);
        ran.stderr.lines().last().unwrap().parse().unwrap()
    };
    let (few, many) = (peak_kilobytes("3"), peak_kilobytes("203"));
    assert!(many < few + 50_000, "{few} kB, then {many} kB");
}

#[test]
fn goldens_made_on_one_driver_pass_on_the_others() {
    let folder = folder(&[("g/deep/a.toml", SCENE), ("empty/readme.txt", b"")]);
    let test = |flags: &str| lambent(folder.path(), &format!("test {flags}"));
    let exists = |name: &str| folder.path().join(name).exists();
    run(&mut test("empty")).expect(2, &["no .toml scene"]);
    run(&mut test("g")).expect(1, &["no golden", "0 passed, 1 failed"]);
    assert!(!exists("g/deep/a.png") && exists("g/deep/a.actual.png"));
    run(on_swiftshader(&mut test("g --bless"))).expect(0, &["wrote"]);
    assert!(
        run(&mut test("g --backend cpu --json"))
            .expect(0, &[])
            .json()["cases"][0]["explained"]
            .as_u64()
            .unwrap()
            > 50
    );
    assert!(
        !run(&mut test("g --bless --backend gpu"))
            .expect(0, &[])
            .stderr
            .contains("wrote")
    );

    std::fs::write(
        folder.path().join("g/deep/a.toml"),
        [SCENE, b"\ncamera.azimuth = 26"].concat(),
    )
    .unwrap();
    run(&mut test("g --junit results.xml")).expect(1, &["FAIL", "deep/a"]);
    assert!(
        ["expected", "actual", "difference"]
            .iter()
            .all(|part| exists(&format!("g/deep/a.{part}.png")))
    );
    let xml = std::fs::read_to_string(folder.path().join("results.xml")).unwrap();
    assert!(
        xml.contains(r#"tests="1" failures="1""#)
            && xml.contains(r#"name="deep/a"><failure message="#),
        "{xml}"
    );
    run(&mut test("g --bless")).expect(0, &["1 passed"]);
    assert!(!exists("g/deep/a.actual.png"));
}

/// Hides every driver from the Vulkan and EGL loaders.
fn without_drivers(command: &mut Command) -> &mut Command {
    command
        .env("VK_ICD_FILENAMES", "none.json")
        .env("VK_DRIVER_FILES", "none.json")
        .env("__EGL_VENDOR_LIBRARY_FILENAMES", "none.json")
}

#[test]
fn without_a_driver_auto_draws_on_the_cpu_and_gpu_names_the_package() {
    let folder = folder(&[]);
    let ran = run(without_drivers(&mut lambent(
        folder.path(),
        "render -o out.png",
    )))
    .expect(0, &["CPU", "no graphics adapter"]);
    assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
    run(without_drivers(&mut lambent(
        folder.path(),
        "render --backend gpu -o gpu.png",
    )))
    .expect(3, &["mesa-vulkan-drivers"]);
    assert!(folder.path().join("out.png").exists() && !folder.path().join("gpu.png").exists());
    run(&mut lambent(folder.path(), "render --adapter nonesuch"))
        .expect(3, &["nonesuch", "llvmpipe"]);
    run(&mut lambent(folder.path(), "adapters")).expect(0, &["vulkan", "gl"]);
}

#[track_caller]
fn assert_right(folder: &Path, scene: &str, picture: &str) {
    let scene = Scene::open(folder.join(scene)).unwrap();
    let comparison = Comparison::new(&scene, &Image::open(folder.join(picture)).unwrap()).unwrap();
    assert!(comparison.passed(), "{comparison}");
}

#[test]
fn auto_takes_a_software_adapter_only_where_an_adapter_is_asked_for() {
    let has_card = Adapter::all().iter().any(|adapter| !adapter.software);
    assert_eq!(
        Renderer::new(Backend::Auto).unwrap().adapter().is_some(),
        has_card
    );
    let folder = folder(&[]);
    let command = |arguments: &str| lambent(folder.path(), &format!("{arguments} --size 16x16"));
    let is_on_cpu = |command: &mut Command| {
        let ran = run(command).expect(0, &[]);
        (ran.stdout + &ran.stderr).contains("CPU reference (")
    };
    assert_eq!(is_on_cpu(&mut command("render")), !has_card);
    for arguments in [
        "render --backend gpu",
        "render --adapter lavapipe",
        "compare",
        "probe --at 8,8",
    ] {
        assert!(!is_on_cpu(&mut command(arguments)), "{arguments}");
    }
    assert!(!is_on_cpu(command("render").env("WGPU_BACKEND", "gl")));
    assert!(!is_on_cpu(
        command("render").env("VK_ICD_FILENAMES", SWIFTSHADER)
    ));
}

pub fn on_old_opengl<'a>(command: &'a mut Command, version: &str) -> &'a mut Command {
    command
        .env("WGPU_BACKEND", "gl")
        .env("MESA_GL_VERSION_OVERRIDE", version)
        .env("MESA_GLSL_VERSION_OVERRIDE", version.replace('.', "") + "0")
}

#[test]
fn opengl_without_shader_bindings_is_refused_and_auto_takes_the_cpu() {
    let folder = folder(&[("a.toml", SCENE)]);
    for version in ["3.3", "4.1"] {
        let run = |arguments| {
            run(on_old_opengl(
                &mut lambent(folder.path(), arguments),
                version,
            ))
        };
        run("render a.toml --backend gpu").expect(3, &["shader bindings (OpenGL 4.2)"]);
        run("render a.toml").expect(0, &["CPU reference", "shader bindings"]);
        assert_right(folder.path(), "a.toml", "out.png");
        run("batch a.toml --out-dir out --force")
            .expect(0, &["1 that it left to the CPU", "shader bindings"]);
        run("test . --bless").expect(0, &["a: drawn by CPU reference"]);
        run("compare --suite").expect(3, &["skip ", "0 fail", "every scene was skipped"]);
    }
}

#[test]
fn the_suite_skips_what_old_opengl_lacks_and_passes_the_rest() {
    let folder = folder(&[]);
    // A driver of version 3.3 that has no compute shaders gets its bindings from wgpu.
    for (version, extensions) in [("4.2", ""), ("3.3", "-GL_ARB_compute_shader")] {
        let mut command = lambent(folder.path(), "compare --suite --json --report report");
        let command =
            on_old_opengl(&mut command, version).env("MESA_EXTENSION_OVERRIDE", extensions);
        let verdicts = run(command).expect(0, &[]).json();
        let cases = verdicts["cases"].as_array().unwrap();
        let named = |name: &str| cases.iter().find(|case| case["name"] == name).unwrap();
        assert!(
            cases
                .iter()
                .all(|case| case["skipped"].is_string() || case["passed"] == true)
        );
        assert!(named("texture-cut-out")["passed"] == true && verdicts["passed"] == true);
        for (name, lacking) in [
            ("transparency", "fragment-stage storage"),
            ("shading-flat", "vertex-stage storage"),
        ] {
            assert!(named(name)["skipped"].as_str().unwrap().contains(lacking));
            assert!(named(name)["passed"].is_null() && named(name)["error"].is_null());
        }
    }
}

/// Its multisampled colours take 46 MiB.
const LARGE_GLASS: &[u8] =
    b"render.size = [1500, 1000]\nobject = [{ shape = 'box', material = 'glass' }]";

#[test]
fn a_device_that_is_short_of_memory_draws_in_regions() {
    let driver = FaultyDriver::new();
    driver.limit_allocations(40);
    let folder = folder(&[("in/a.toml", LARGE_GLASS), ("in/b.toml", SCENE)]);
    let mut batch = lambent(folder.path(), "batch in --out-dir out --backend gpu");
    run(driver.under(&mut batch)).expect(0, &["2 drawn", "llvmpipe"]);
    assert!(driver.faults("memory") > 0);
    assert_right(folder.path(), "in/a.toml", "out/in/a.toml.png");
    assert_right(folder.path(), "in/b.toml", "out/in/b.toml.png");
}

#[test]
fn a_device_that_is_lost_is_opened_again() {
    let folder = folder(&[("a.toml", SCENE)]);
    for fault in ["lose-at-submit", "lose-at-wait"] {
        let driver = FaultyDriver::new();
        driver.start(fault);
        let mut render = lambent(folder.path(), "render a.toml --backend gpu");
        let ran = run(driver.under(&mut render)).expect(0, &["llvmpipe"]);
        assert_eq!(driver.faults("lost"), 1);
        assert!(!ran.stderr.contains("panicked"), "{}", ran.stderr);
        assert_right(folder.path(), "a.toml", "out.png");
    }
}

#[test]
fn a_device_that_goes_on_failing_is_an_error_and_auto_takes_the_cpu() {
    let folder = folder(&[("a.toml", SCENE), ("large.toml", LARGE_GLASS)]);
    let driver = FaultyDriver::new();
    let run = |arguments| run(driver.under(&mut lambent(folder.path(), arguments)));
    driver.start("lose-always");
    run("render a.toml --backend gpu").expect(3, &["device failed", "lost"]);
    run("render a.toml").expect(0, &["CPU reference", "lost"]);
    assert_right(folder.path(), "a.toml", "out.png");
    driver.stop("lose-always");
    driver.limit_allocations(8);
    run("render large.toml --backend gpu").expect(3, &["memory"]);
    run("render large.toml").expect(0, &["CPU reference", "memory"]);
}
