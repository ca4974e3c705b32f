//! NumPy's array files.

pub(crate) trait Number: Copy {
    /// NumPy's name for it.
    const DTYPE: &str;

    fn bytes(self) -> [u8; 4];
}

impl Number for f32 {
    const DTYPE: &str = "<f4";

    fn bytes(self) -> [u8; 4] {
        self.to_le_bytes()
    }
}

impl Number for i32 {
    const DTYPE: &str = "<i4";

    fn bytes(self) -> [u8; 4] {
        self.to_le_bytes()
    }
}

/// With the last axis of `shape` running fastest.
pub(crate) fn encode<T: Number>(shape: &[u32], values: &[T]) -> Vec<u8> {
    let shape = Vec::from_iter(shape.iter().map(u32::to_string)).join(", ");
    let dtype = T::DTYPE;
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({shape}), }}");
    // Version 1.0: ten bytes, then a header padded so that the data starts at byte 128.
    let mut bytes = b"\x93NUMPY\x01\x00\x76\x00".to_vec();
    bytes.extend(format!("{header:<117}\n").bytes());
    bytes.extend(values.iter().flat_map(|value| value.bytes()));
    bytes
}
