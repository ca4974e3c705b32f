//! All integration tests, in one binary so that they link once.

mod against_rays;
mod api;
mod archives;
mod brdf;
mod building;
mod bulk;
mod calibrated;
mod clips;
mod collada;
mod command_line;
mod comparison;
#[cfg(target_os = "linux")]
mod compressed;
mod deformation;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod desktop;
#[cfg(target_os = "linux")]
mod drivers;
mod environments;
#[cfg(target_os = "linux")]
mod faulty_driver;
#[cfg(feature = "fbx")]
mod fbx;
mod filters;
mod forms;
mod freedoms;
mod frost;
mod fuzzed;
mod gltf_file;
mod gltf_forms;
mod gltf_materials;
mod horizon;
mod known_answers;
mod large_images;
mod layering;
mod lines;
mod mistakes;
mod nodes;
mod obj;
mod odd_rigs;
mod other_renderer;
mod outputs;
mod packing;
mod physical;
mod picture_files;
mod ply;
mod promises;
mod properties;
mod ray_caster;
mod repairs;
#[cfg(target_os = "linux")]
mod report;
mod rigs;
mod samples;
mod section;
mod sequences;
mod stl;
mod support;
mod surfaces;
mod surprises;
mod textures;
mod three_mf;
mod transparency;
mod versions;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;
