//! A vector of numbers that starts on a cache line.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

const LINE: usize = 64 / size_of::<f64>();

/// Vector loads that straddle two cache lines cost double, so the dense kernels work on these.
#[derive(Debug, Default)]
pub(crate) struct Aligned {
    buffer: Vec<f64>,
    skip: usize,
}

impl Aligned {
    pub fn zeros(len: usize) -> Self {
        let mut buffer = vec![0.0; len + LINE];
        let skip = Self::skip(&buffer);
        buffer.truncate(skip + len);
        Self { buffer, skip }
    }

    /// Growing past `len` would lose the alignment.
    fn with_capacity(len: usize) -> Self {
        let mut buffer = Vec::with_capacity(len + LINE);
        let skip = Self::skip(&buffer);
        buffer.resize(skip, 0.0);
        Self { buffer, skip }
    }

    fn skip(buffer: &[f64]) -> usize {
        (LINE - buffer.as_ptr().addr() / size_of::<f64>() % LINE) % LINE
    }
}

impl From<&[f64]> for Aligned {
    fn from(values: &[f64]) -> Self {
        let mut copy = Self::with_capacity(values.len());
        copy.buffer.extend_from_slice(values);
        copy
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.buffer[self.skip..]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[self.skip..]
    }
}

/// Sent as one run of little-endian bytes, which is several times faster than number by number.
impl Serialize for Aligned {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if cfg!(target_endian = "little") {
            return serializer.serialize_bytes(bytemuck::cast_slice(self));
        }
        let bytes: Vec<[u8; 8]> = self.iter().map(|value| value.to_le_bytes()).collect();
        serializer.serialize_bytes(bytes.as_flattened())
    }
}

impl<'de> Deserialize<'de> for Aligned {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_bytes(Bytes)
    }
}

struct Bytes;

impl serde::de::Visitor<'_> for Bytes {
    type Value = Aligned;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a whole number of 8-byte values")
    }

    fn visit_bytes<E: serde::de::Error>(self, bytes: &[u8]) -> Result<Aligned, E> {
        let (words, []) = bytes.as_chunks::<8>() else { return Err(E::invalid_length(bytes.len(), &self)) };
        let mut values = Aligned::with_capacity(words.len());
        values.buffer.extend(words.iter().map(|word| f64::from_le_bytes(*word)));
        Ok(values)
    }
}
