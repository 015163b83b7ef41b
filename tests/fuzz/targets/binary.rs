// SPDX-License-Identifier: GPL-2.0

//! The binary formats besides AML: the SWFT, firmware files and the S/PDIF line.

#![no_main]

use iec958::{LineCoder, LineDecoder, Scalar};
use sdca::class::swft;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(file) = swft::parse(bytes) {
        assert_eq!(file.data, &bytes[12..]);
    }
    if let Some(file) = swft::find(bytes, 0x01fa, 1) {
        assert_eq!((file.vendor, file.id), (0x01fa, 1));
        assert!(file.data.len() + 48 <= bytes.len());
    }

    let mut decoder = LineDecoder::new();
    for cells in bytes.chunks_exact(8) {
        let cells = u64::from_le_bytes(cells.try_into().unwrap());
        // What the decoder accepts is exactly what the coder sends, in one polarity or the other.
        if let Ok(subframe) = decoder.decode(cells) {
            let mut again = [0];
            LineCoder::new().encode(&Scalar, &[subframe.word()], &mut again);
            assert!(again == [cells] || again == [!cells]);
        }
    }
});
