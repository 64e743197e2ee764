//! Seeded damage to every kind of file gives an error or a sound graph, never a panic or a hang.

use std::fs;
use std::io::{Cursor, Read};

use barycentre_formats::{Groups, Layout, Moment, ReadOptions, Span};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::collections::{GEPHI, MULTIPLEX, TU};
use crate::support::*;

const ROUNDS: u64 = 300;
const SPLICES: [&[u8]; 20] = [
    b"\n",
    b"\r",
    b",",
    b";",
    b"\t",
    b" ",
    b"\"",
    b"-",
    b":",
    b"#",
    b"{'",
    b"<",
    b"0",
    b"NaN",
    b"1e308",
    b"99999999999999999999",
    "é".as_bytes(),
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
];
const CONTACTS: [&str; 3] = [
    "30600\t1\t2\t1A\t1A\n31200\t2\t3\t1A\t1B\n117300\t1\t2\t1A\t1A\n",
    "time,source,target,weight\n2024-03-01T08:30:00+01:00,a,b,2\n2024-03-02T09:00:00Z,b,c,1\n",
    "date;time;i;j\n13/02/2024;8:30 AM;1;2\n14/02/2024;9:45 PM;2;3\n",
];

fn mutated(original: &[u8], rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.random_range(1..=3) {
        let at = rng.random_range(0..=bytes.len());
        let until = |length: usize| (at + length).min(bytes.len());
        let splice = SPLICES.choose(rng).unwrap().to_vec();
        let (end, new) = match rng.random_range(0..10) {
            0 => (bytes.len(), Vec::new()),
            1 => (until(rng.random_range(1..20)), Vec::new()),
            2 => (at, bytes[at..until(30)].to_vec()),
            3 | 4 => (at, splice),
            5 | 6 => (until(splice.len()), splice),
            7 => (until(1), vec![rng.random_range(0..20)]),
            _ => (until(1), vec![rng.random()]),
        };
        bytes.splice(at..end, new);
    }
    bytes
}

/// Damages one member and packs the archive again, so that its checksums do not stop the reader.
fn mutated_inside(archive: &[u8], rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let members = archive.len();
    let victim = rng.random_range(0..members);
    let member = |index| {
        let (mut member, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut bytes).unwrap();
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        (name, if index == victim { mutated(&bytes, rng) } else { bytes })
    };
    zip(&(0..members).map(member).collect::<Vec<_>>())
}

fn survive(choices: &[ReadOptions], damage: impl Fn(&mut ChaCha8Rng) -> Vec<u8>) {
    let folder = folder(&[]);
    for seed in 0..ROUNDS {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let path = folder.path().join(seed.to_string());
        fs::write(&path, damage(rng)).unwrap();
        match read_path(&path, choices.choose(rng).unwrap()).and_then(|read| read.on_shared_nodes())
        {
            Err(error) => assert!(error.is_bad_input(), "{error}"),
            Ok(sample) => sample.graphs.iter().for_each(|graph| {
                assert_eq!(graph.nodes.len(), graph.graph.node_count());
                assert!(graph.graph.degrees().iter().all(|degree| degree.is_finite()));
            }),
        }
    }
}

fn prepared(options: &mut ReadOptions) {
    (options.missing, options.negative) = ("zero".parse().ok(), "absolute".parse().ok());
    (options.keep_strongest, options.log_weights) = (Some(0.5), true);
    (options.largest_component, options.normalise) = (true, true);
}

#[test]
fn collections_triangles_and_vectors() {
    let choices = [ReadOptions::default(), options(prepared)];
    for archive in [zip(&TU), zip(&MULTIPLEX), zip(&GEPHI)] {
        survive(&choices, |rng| mutated_inside(&archive, rng));
    }
    let project = "*Network\n*Vertices 3 1\n*Matrix :1 \"a\"\n1 2\n*Arcslist\n1 2 3\n*Partition class\n*Vertices 3\n1\n";
    for text in [
        project,
        "a 1\nb 2 1\nc 0 3 1\nd 5 0 2 1\n",
        "1 2 3 4\n5 6 7\n8 9\n2\n",
        "% bip x\n1 1 1 20\n2 1 1 40\n",
    ] {
        read_bytes(text).unwrap();
        survive(&choices, |rng| mutated(text.as_bytes(), rng));
    }
    let orders =
        ["lower", "upper-diagonal"].map(|order| options(|o| o.vectorised = order.parse().ok()));
    for bytes in [b"x,1,2,3,4,5,6\ny,6,5,4,3,2,1\n".to_vec(), npy("|u1", "(2, 6)", &[3; 12])] {
        read_with(&bytes, &orders[0]).unwrap();
        survive(&orders, |rng| mutated(&bytes, rng));
    }
}

#[test]
fn edges_that_last() {
    let choices = [options(|o| o.window = "10".parse().ok())];
    for text in crate::contacts::SPELLS {
        survive(&choices, |rng| mutated(text.as_bytes(), rng));
    }
}

#[test]
fn graph_files() {
    let choices = [
        ReadOptions::default(),
        options(|o| o.symmetrise = true),
        options(prepared),
        options(|o| (o.layout, o.sum_duplicates) = (Some(Layout::Matrix), true)),
        options(|o| (o.header, o.groups) = (Some(true), Some(Groups::Named("teams".into())))),
    ];
    for path in ["named", "numbered", "unweighted", "stacks", "labelled", "workbooks"]
        .into_iter()
        .flat_map(fixtures)
    {
        let bytes = fs::read(&path).unwrap();
        survive(&choices, |rng| mutated(&bytes, rng));
        if bytes.starts_with(b"PK") {
            survive(&choices, |rng| mutated_inside(&bytes, rng));
        }
    }
}

#[test]
fn contact_lists() {
    let daily =
        |o: &mut ReadOptions| (o.window, o.from) = ("6h".parse().ok(), "08:00".parse().ok());
    let overlaid = |o: &mut ReadOptions| (o.window, o.overlay_days) = ("1h".parse().ok(), true);
    for text in CONTACTS {
        let choices = [ReadOptions::default(), options(daily), options(overlaid)];
        choices.iter().for_each(|options| drop(read_with(text, options).unwrap()));
        survive(&choices, |rng| mutated(text.as_bytes(), rng));
    }
}

#[test]
fn node_lists_groups_and_option_values() {
    let folder = folder(&[("graph.txt", "a b\n")]);
    let side = folder.path().join("side");
    for seed in 0..ROUNDS {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        fs::write(&side, mutated(b"node,group\na,1\nb,2\n", rng)).unwrap();
        let graph = folder.path().join("graph.txt");
        let _ = read_path(&graph, &options(|o| o.nodes = Some(side.clone())));
        let _ = read_path(&graph, &options(|o| o.groups = Some(Groups::File(side.clone()))));
        let _ = barycentre_formats::read_table(&side, &ReadOptions::default());
        let _ = String::from_utf8_lossy(&mutated(b"1h30min", rng)).parse::<Span>();
        let _ = String::from_utf8_lossy(&mutated(b"2024-03-01 08:30+01", rng)).parse::<Moment>();
    }
}

#[test]
fn exchange_formats_and_frames() {
    let two_modes = options(|o| o.layout = Some(Layout::TwoMode));
    let choices = [ReadOptions::default(), options(prepared), two_modes];
    let framed =
        "T\n,,x,x,y,\n,,a,b,c,Total\nx,a,0,8,2,10\nx,b,8,0,1,9\ny,c,2,1,0,3\n,Total,10,9,3,22\n";
    for text in crate::exchange::TEXTS.into_iter().chain([framed, "#a\n# GMT 1\n1 2 3\n2 3\n3\n"]) {
        survive(&choices, |rng| mutated(text.as_bytes(), rng));
    }
    let [structs, merged] = ["misread/structs.mat", "misread/merged_edges.xlsx"]
        .map(|name| fs::read(fixture(name)).unwrap());
    survive(&choices, |rng| mutated(&structs, rng));
    survive(&choices, |rng| mutated_inside(&merged, rng));
}
