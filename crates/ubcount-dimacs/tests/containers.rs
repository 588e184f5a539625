//! Compressed and re-encoded input.

use std::io::{self, Read, Write};

use liblzma::stream::{LzmaOptions, Stream};
use ubcount_dimacs::{ErrorKind, limits, read};

const TEXT: &str = "c modèle\np cnf 4 2\n1 -2 0\n3 4 -1 0\nc p show 1 2 4 0\n";

type Pack = fn(&[u8]) -> Vec<u8>;

const FORMATS: [(&str, Pack); 4] = [
    ("gzip", |text| drain(flate2::read::GzEncoder::new(text, flate2::Compression::fast()))),
    ("bzip2", |text| drain(bzip2::read::BzEncoder::new(text, bzip2::Compression::fast()))),
    ("xz", |text| drain(liblzma::read::XzEncoder::new(text, 1))),
    ("zstd", |text| {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
        encoder.include_checksum(true).unwrap();
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    }),
];

fn drain(mut source: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).unwrap();
    bytes
}

#[track_caller]
fn assert_is_the_text(bytes: &[u8]) {
    let parsed = read(bytes).unwrap();
    assert_eq!((parsed.formula, parsed.warnings), (read(TEXT.as_bytes()).unwrap().formula, vec![]));
}

#[test]
fn every_member_and_layer_is_read() {
    // The second member holds the projection, whose loss no clause count would show.
    let (first, second) = TEXT.as_bytes().split_at(TEXT.find("c p show").unwrap());
    for (_, pack) in FORMATS {
        assert_is_the_text(&[pack(first), pack(b""), pack(second)].concat());
        for (_, outer) in FORMATS {
            assert_is_the_text(&outer(&pack(TEXT.as_bytes())));
        }
        let nested = (0..=limits::LAYERS).fold(TEXT.into(), |bytes: Vec<u8>, _| pack(&bytes));
        assert!(matches!(read(&nested[..]).unwrap_err().kind(), ErrorKind::Limit { .. }));
    }
}

#[test]
fn zeros_after_a_member_are_padding() {
    let (first, second) = TEXT.as_bytes().split_at(TEXT.find("c p show").unwrap());
    for (name, pack) in FORMATS {
        for zeros in [1, 7, 512, 200_000].map(|length| vec![0; length]) {
            assert_is_the_text(&[pack(first), zeros.clone(), pack(second), zeros.clone()].concat());
            let error = read(&[&pack(first), &zeros, second].concat()[..]).unwrap_err();
            assert!(error.to_string().starts_with(&format!("the {name} data is cut")), "{error}");
        }
    }
}

fn lzma(dictionary_bytes: u32, position_bits: u32) -> Vec<u8> {
    let mut options = LzmaOptions::new_preset(0).unwrap();
    options.position_bits(position_bits);
    let stream = Stream::new_lzma_encoder(&options).unwrap();
    let mut bytes = drain(liblzma::read::XzEncoder::new_stream(TEXT.as_bytes(), stream));
    bytes[1..5].copy_from_slice(&dictionary_bytes.to_le_bytes());
    bytes
}

#[test]
fn lzma_with_any_settings() {
    for dictionary_bytes in [4096, 5000, 6144, 1 << 15, 1 << 16, 5 << 20] {
        for position_bits in 0..=4 {
            let mut bytes = lzma(dictionary_bytes, position_bits);
            assert_is_the_text(&bytes);
            assert_is_the_text(&[&bytes[..], &[0; 9]].concat());
            bytes[5..13].copy_from_slice(&(TEXT.len() as u64).to_le_bytes());
            assert_is_the_text(&bytes);
        }
    }
}

#[test]
fn a_window_over_the_limit_is_no_damage() {
    let mut zstd = FORMATS[3].1(TEXT.as_bytes());
    // The window's descriptor, for 2^30 bytes.
    zstd[5] = (30 - 10) << 3;
    let mut xz = FORMATS[2].1(TEXT.as_bytes());
    // The dictionary's size in the block's header, and that header's checksum.
    xz[16] = 36;
    let mut checksum = flate2::Crc::new();
    checksum.update(&xz[12..20]);
    xz[20..24].copy_from_slice(&checksum.sum().to_le_bytes());
    for (name, bytes) in [("zstd", zstd), ("xz", xz), ("lzma", lzma(1 << 30, 2))] {
        let error = read(&bytes[..]).unwrap_err().to_string();
        let start = format!("the memory that the {name} data needs is over the limit of 256 MiB");
        assert!(error.starts_with(&start), "{error}");
    }
}

#[test]
fn a_cut_archive_is_refused_by_name() {
    for (name, pack) in FORMATS {
        let packed = pack(TEXT.as_bytes());
        for end in 5..packed.len() {
            let error = read(&packed[..end]).unwrap_err().to_string();
            assert!(error.starts_with(&format!("the {name} data is cut short")), "{end}: {error}");
        }
    }
}

#[test]
fn a_flipped_bit_never_changes_the_formula() {
    for (_, pack) in FORMATS {
        let packed = pack(TEXT.as_bytes());
        for index in 0..packed.len() {
            let mut damaged = packed.clone();
            damaged[index] ^= 4;
            if read(&damaged[..]).is_ok() {
                assert_is_the_text(&damaged);
            }
        }
    }
}

#[test]
fn a_bomb_is_refused() {
    let member = zstd::encode_all(io::repeat(b'c').take(1 << 24), 1).unwrap();
    let error = read(&member.repeat(1000)[..]).unwrap_err().to_string();
    assert!(error.contains("decompressed size of the zstd data is over the limit"), "{error}");
}

#[test]
fn utf16_needs_its_mark_and_other_wide_text_is_named() {
    let (marked, refusal) =
        (format!("\u{feff}{TEXT}"), |bytes: Vec<u8>| read(&bytes[..]).unwrap_err());
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let bytes = |text: &str| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        assert_is_the_text(&bytes(&marked));
        assert_is_the_text(&FORMATS[0].1(&bytes(&marked)));
        for text in [TEXT, "p cnf 1 0\n"] {
            let error = refusal(bytes(text));
            assert!(error.to_string().contains("UTF-16 with no byte order mark"), "{error}");
        }
    }
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        for text in [TEXT, &marked] {
            let error = refusal(text.chars().map(u32::from).flat_map(order).collect());
            assert!(error.to_string().contains("UTF-32"), "{error}");
        }
    }
}

#[test]
fn a_line_appended_in_another_encoding_is_refused() {
    let appended: Vec<u8> = "c ind 1 0\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mixed = [b"p cnf 2 0\n", &appended[..appended.len() - 4]].concat();
    assert!(read(&mixed[..]).unwrap_err().to_string().starts_with("2:1:"));
    let text: Vec<u8> = "\u{feff}p cnf 2 0\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(read(&[&text, &b"c ind 1 0\n"[..]].concat()[..]).is_err());
}

#[test]
fn other_containers_are_named() {
    let mut tar = b"circuit.cnf".to_vec();
    tar.resize(257, 0);
    tar.extend(b"ustar\x0000");
    for (bytes, name) in [
        (FORMATS[0].1(&tar), "tar archive"),
        (b"PK\x03\x04".to_vec(), "zip archive"),
        (b"version https://git-lfs.github.com/spec/v1\n".to_vec(), "Git LFS"),
    ] {
        assert!(read(&bytes[..]).unwrap_err().to_string().contains(name), "{name}");
    }
}

#[test]
fn a_failing_source_is_not_blamed_on_the_decoder() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    for (_, pack) in FORMATS {
        let packed = pack(b"c a comment\n").repeat(100);
        let error = read((&packed[..]).chain(Failing)).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Io(_)), "{error}");
    }
}
