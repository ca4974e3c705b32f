//! Writes small glTF files for the tests.

use serde_json::{Value, json};

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub bytes: Vec<u8>,
}

impl Gltf {
    pub fn new() -> Self {
        Self {
            json: json!({"asset": {"version": "2.0"}}),
            bytes: Vec::new(),
        }
    }

    /// Adds to one of the file's lists, and returns the index.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        if self.json[list].is_null() {
            self.json[list] = json!([]);
        }
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    /// Where in the buffer `bytes` have been put.
    pub fn store(&mut self, bytes: &[u8]) -> Value {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        json!({"buffer": 0, "byteOffset": start, "byteLength": bytes.len()})
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = self.store(bytes);
        self.push("bufferViews", view)
    }

    /// An accessor with no view, of `count` elements with `width` components.
    pub fn accessor(&mut self, component: u32, width: usize, count: usize) -> usize {
        let kind = match width {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{width}"),
        };
        let accessor = json!({"componentType": component, "type": kind, "count": count});
        self.push("accessors", accessor)
    }

    pub fn elements<T: bytemuck::Pod, const N: usize>(
        &mut self,
        component: u32,
        elements: &[[T; N]],
    ) -> usize {
        let index = self.accessor(component, N, elements.len());
        self.json["accessors"][index]["bufferView"] =
            self.view(bytemuck::cast_slice(elements)).into();
        index
    }

    pub fn floats<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        self.elements(5126, elements)
    }

    pub fn indices(&mut self, triangles: &[[u32; 3]]) -> usize {
        self.elements(5125, triangles.as_flattened().as_chunks::<1>().0)
    }

    /// Adds a mesh of one primitive, and a node that holds it. Returns the node's index.
    pub fn mesh_node(&mut self, primitive: Value) -> usize {
        let mesh = self.push("meshes", json!({"primitives": [primitive]}));
        self.push("nodes", json!({"mesh": mesh}))
    }

    /// Adds a channel to the last clip.
    pub fn channel<const N: usize>(
        &mut self,
        target: Value,
        interpolation: &str,
        times: &[f32],
        values: &[[f32; N]],
    ) {
        let input = self.floats(times.as_chunks::<1>().0);
        let output = self.floats(values);
        let clips = self.json["animations"].as_array_mut().unwrap();
        let clip = clips.last_mut().unwrap();
        let samplers = clip["samplers"].as_array_mut().unwrap();
        let channel = json!({"sampler": samplers.len(), "target": target});
        samplers.push(json!({"input": input, "output": output, "interpolation": interpolation}));
        clip["channels"].as_array_mut().unwrap().push(channel);
    }

    pub fn clip(&mut self, name: &str) {
        let clip = json!({"name": name, "channels": [], "samplers": []});
        self.push("animations", clip);
    }

    pub fn require(&mut self, extension: &str) {
        self.push("extensionsUsed", extension.into());
        self.push("extensionsRequired", extension.into());
    }

    /// Its own buffer comes before any others.
    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        let others = json["buffers"].as_array().cloned().unwrap_or_default();
        json["buffers"] = [vec![json!({"byteLength": self.bytes.len()})], others]
            .concat()
            .into();
        let mut text = json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let length = 28 + text.len() + self.bytes.len();
        let parts: [&[u8]; 9] = [
            b"glTF",
            &word(2),
            &word(length),
            &word(text.len()),
            b"JSON",
            &text,
            &word(self.bytes.len()),
            b"BIN\0",
            &self.bytes,
        ];
        parts.concat()
    }
}
