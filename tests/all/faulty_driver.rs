//! Builds and steers `tests/drivers/faulty.c`.

use std::process::Command;

use crate::support::{folder, run};

pub struct FaultyDriver(tempfile::TempDir);

impl FaultyDriver {
    pub fn new() -> Self {
        let manifest = br#"{ "file_format_version": "1.0.0",
            "ICD": { "api_version": "1.3.0", "library_path": "./faulty.so" } }"#;
        let folder = folder(&[
            ("faulty.c", include_bytes!("../drivers/faulty.c")),
            ("faulty.json", manifest),
        ]);
        let flags = "-shared -fPIC -o faulty.so faulty.c -ldl".split(' ');
        run(Command::new("cc").args(flags).current_dir(folder.path())).expect(0, &[]);
        Self(folder)
    }

    /// Makes it the only driver that `command` finds.
    pub fn under<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        let manifest = self.0.path().join("faulty.json");
        command
            .env("VK_ICD_FILENAMES", &manifest)
            .env("VK_DRIVER_FILES", &manifest)
            .env("WGPU_BACKEND", "vulkan")
            .env("FAULTS", self.0.path())
    }

    pub fn start(&self, fault: &str) {
        std::fs::write(self.0.path().join(fault), "").unwrap();
    }

    pub fn stop(&self, fault: &str) {
        std::fs::remove_file(self.0.path().join(fault)).unwrap();
    }

    pub fn limit_allocations(&self, mebibytes: u64) {
        std::fs::write(self.0.path().join("memory"), (mebibytes << 20).to_string()).unwrap();
    }

    /// How often it has failed in one way: `lost` or `memory`.
    pub fn faults(&self, kind: &str) -> usize {
        let log = std::fs::read_to_string(self.0.path().join("log")).unwrap_or_default();
        log.lines().filter(|&line| line == kind).count()
    }
}
