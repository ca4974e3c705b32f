//! Commands that could end well with a wrong result.

use lambent::{Backend, Image, Scene};

use crate::support::{differing, folder, lambent, render, run};

#[test]
fn a_stated_azimuth_turns_the_view_from_a_pole() {
    let folder = folder(&[]);
    let draw = |flags: &str| {
        let arguments = format!("render --size 48x48 --tessellation 4 --backend cpu {flags}");
        run(&mut lambent(folder.path(), &arguments)).expect(0, &[]);
        Image::open(folder.path().join("out.png")).unwrap()
    };
    let is_like = |a: &Image, b: &Image| differing(a, b, 60) < 8;
    for (pole, near) in [(90.0, 89.9), (-90.0, -89.9)] {
        let square = draw(&format!("--elevation {pole}"));
        assert_eq!(square, draw(&format!("--elevation {pole} --azimuth 0")));
        for azimuth in [25, 90] {
            let turned = draw(&format!("--elevation {pole} --azimuth {azimuth}"));
            assert!(is_like(
                &turned,
                &draw(&format!("--elevation {near} --azimuth {azimuth}"))
            ));
            assert!(!is_like(&turned, &square));
        }
    }
    draw("--elevation 90 --turntable 4 -o pole.png");
    draw("--elevation 89.9 --azimuth 0 --turntable 4 -o near.png");
    let [pole, near] = ["pole", "near"]
        .map(|name| Image::open(folder.path().join(format!("{name}-001.png"))).unwrap());
    assert!(is_like(&pole, &near));

    for keys in [
        "version = 2\ncamera.elevation = 90",
        "version = 2\ncamera = { elevation = 90, azimuth = 25 }",
    ] {
        let mut scene = crate::support::scene(keys);
        scene.render.size = [24, 24];
        scene.save(folder.path().join("a.toml")).unwrap();
        let saved = Scene::open(folder.path().join("a.toml")).unwrap();
        assert_eq!(render(&saved, Backend::Cpu), render(&scene, Backend::Cpu));
    }
}

#[test]
fn an_array_holds_what_is_shown() {
    let folder = folder(&[]);
    let array = |flags: &str| -> Vec<[f32; 3]> {
        let view = "--size 50x40 --projection orthographic --eye 0,0,9 --target 0,0,0 --height 4";
        run(&mut lambent(
            folder.path(),
            &format!("render sphere {view} -o n.npy {flags}"),
        ))
        .expect(0, &[]);
        let bytes = std::fs::read(folder.path().join("n.npy")).unwrap();
        assert!(String::from_utf8_lossy(&bytes[..128]).contains("'shape': (40, 50, 3)"));
        bytemuck::pod_collect_to_vec(&bytes[128..])
    };
    for backend in crate::support::BOTH {
        let normals = array(&format!("--show normals --backend {backend}"));
        // On a unit sphere a normal is its own point, and a pixel is a tenth.
        let expected = glam::vec3(0.55, 0.35, (1.0f32 - 0.55 * 0.55 - 0.35 * 0.35).sqrt());
        assert!(glam::Vec3::from(normals[16 * 50 + 30]).distance(expected) < 0.01);
        assert_eq!(normals[0], [0.0; 3]);
    }
    assert_eq!(
        array("--show roughness --set material.roughness=0.2 --backend cpu")[20 * 50 + 25],
        [0.2; 3]
    );
}

#[test]
fn depth_and_normals_have_one_sample_in_version_2() {
    let samples = |keys: &str| crate::support::scene(keys).render.samples;
    for show in ["depth", "normals"] {
        assert_eq!(samples(&format!("version = 2\nrender.show = '{show}'")), 1);
        assert_eq!(
            samples(&format!(
                "version = 2\nrender = {{ show = '{show}', samples = 4 }}"
            )),
            4
        );
        assert_eq!(samples(&format!("render.show = '{show}'")), 4);
    }
    assert_eq!(samples("version = 2"), 4);
}

#[test]
#[cfg(unix)]
fn links_are_followed_to_each_folder_once_and_a_dangling_one_is_told() {
    let scene = b"render.size = [8, 8]\nobject.shape = 'box'";
    let folder = folder(&[("in/own/a.toml", scene), ("elsewhere/b.toml", scene)]);
    let link = |target: &str, name: &str| {
        std::os::unix::fs::symlink(target, folder.path().join(name)).unwrap()
    };
    let test = |more: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("test in --backend cpu {more}"),
        ))
    };
    test("--bless").expect(0, &["1 passed"]);
    link("../elsewhere", "in/linked");
    link("own", "in/again");
    link("..", "in/own/circle");
    link("gone.txt", "in/notes.txt");
    test("").expect(
        1,
        &[
            "1 passed, 1 failed",
            "linked/b",
            "own/a",
            "notes.txt: a dangling link",
        ],
    );
    link("gone", "in/lost");
    test("--bless").expect(1, &["2 passed, 1 failed", "a dangling link to `gone`"]);
    link("gone.obj", "in/lost.obj");
    let mut batch = lambent(folder.path(), "batch in --out-dir out --backend cpu");
    run(&mut batch).expect(
        1,
        &[
            "2 drawn, 0 skipped, 2 failed",
            "a dangling link to `gone.obj`",
        ],
    );
}

#[test]
fn a_batch_draws_again_what_lacked_a_file_that_has_come() {
    let folder = folder(&[("in/a.obj", crate::samples::SQUARE)]);
    let batch = |words: &str| {
        let mut command = lambent(
            folder.path(),
            "batch in --out-dir out --size 8x8 --backend cpu",
        );
        run(&mut command).expect(0, &[words]);
    };
    batch("1 drawn");
    for (name, content) in [
        ("a.mtl", b"newmtl a\nmap_Kd maps/a.png".to_vec()),
        ("A.PNG", crate::samples::png(1, &[[9; 4]])),
    ] {
        batch("1 skipped");
        // As from an archive, which keeps a file's time.
        std::fs::write(folder.path().join("in").join(name), content).unwrap();
        let file = std::fs::File::options()
            .write(true)
            .open(folder.path().join("in").join(name));
        file.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        batch("1 drawn");
    }
    batch("1 skipped");
}

#[test]
#[cfg(target_os = "linux")]
fn a_writable_file_in_a_read_only_folder_is_written_in_place() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let folder = folder(&[("locked/old.png", b"")]);
    let locked = folder.path().join("locked");
    let set_mode =
        |mode| std::fs::set_permissions(&locked, PermissionsExt::from_mode(mode)).unwrap();
    set_mode(0o555);
    let draw = |name: &str| {
        let mut command = std::process::Command::new("setpriv");
        // Root keeps its name, and loses its right to pass over permissions.
        if locked.metadata().unwrap().uid() == 0 {
            command.arg("--bounding-set=-dac_override");
        }
        command.args([
            "--",
            env!("CARGO_BIN_EXE_lambent"),
            "render",
            "box",
            "--size",
            "12",
            "--backend",
            "cpu",
            "-o",
            name,
        ]);
        run(command.current_dir(&locked))
    };
    draw("old.png").expect(0, &[]);
    draw("new.png").expect(2, &["no file can be made in the folder", "locked"]);
    set_mode(0o755);
    let picture = Image::open(locked.join("old.png")).unwrap();
    assert_eq!([picture.width(), picture.height()], [12, 12]);
}

#[test]
fn a_picture_of_nothing_has_a_warning_with_the_cause() {
    let folder = folder(&[("clear.png", &crate::samples::png(1, &[[0; 4]]))]);
    let draw = |flags: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("render --size 24x16 --backend cpu {flags}"),
        ))
    };
    for (flags, cause) in [
        ("box --set object.scale=1,100000,1", "thinner than a pixel"),
        (
            "plane --elevation 0 --projection orthographic -o a.npy",
            "edge on",
        ),
        ("box --eye 0,0,9 --target 0,0,20", "looks away"),
        ("box --eye 0,0,9 --target 0,0,20 --skybox", "looks away"),
        (
            "box --eye 0,0,9 --intrinsics 90,90,320,240",
            "`size` is the one",
        ),
        ("box --eye 0,0,9 --far 2", "`near` and `far`"),
        (
            "plane --elevation -40 --cull back --background 0,0,0,0",
            "culled",
        ),
        ("plane --set material.texture=clear.png", "alpha cuts"),
        (
            "box --lighting unlit --background 1 --set material.diffuse=1",
            "background's colour",
        ),
    ] {
        draw(flags).expect(0, &["warning: nothing is seen", cause]);
    }
    for flags in [
        "box",
        "box --eye 0,0,1.5 --lighting unlit",
        "box --skybox",
        "box --skybox --eye 0,0,30",
    ] {
        assert!(!draw(flags).stderr.contains("warning"), "{flags}");
    }
}
