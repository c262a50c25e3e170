//! Input past a stated limit is refused under a memory cap of 1 GB, so nothing is allocated on a header's word.

use crate::sandbox::Sandbox;

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.co", "p aux sp co 1\nv 1 0 0\n");
    let stp =
        |nodes: &str| format!("33D32945 STP File\nSECTION Graph\nNodes {nodes}\nEdges 0\nEND\nEOF\n").into_bytes();
    let then_long_line = |start: &str| format!("{start}\n{}\n", "x".repeat((1 << 20) + 1)).into_bytes();
    let cases: [(&str, Vec<u8>, &str); 13] = [
        ("build checkins in --out out", then_long_line("user,venue,time,lat,lon\n1,a,1,40.7,-74"), "line 3: longer"),
        (
            "build checkins in --out out",
            then_long_line(r#"{"user":1,"venue":1,"time":1,"lat":1,"lon":1}"#),
            "line 2: longer",
        ),
        ("build checkins in --out out", vec![b'x'; 3 << 20], "limit"),
        ("build checkins in --out out", format!("{{\"a\":{}\n", "[".repeat(100_000)).into_bytes(), "limit"),
        ("build checkins in --out out", "[".repeat(100_000).into_bytes(), "JSON"),
        ("build roads in --out out", b"\0\0\0\x11\x0a\x09OSMHeader\x18\xff\xff\xff\xff\x07".to_vec(), "limit"),
        ("build roads in --out out", format!("<osm>{}", "<a>".repeat(100_000)).into_bytes(), "limit"),
        ("build roads in --coords a.co --out out", b"p sp 99999999999 1\na 1 1 1\n".to_vec(), "limit"),
        ("build roads in --coords a.co --out out", b"p sp 400000000 1\na 1 1 1\n".to_vec(), "not a pair"),
        ("lcmsr in --budget 1", stp("99999999999"), "in, line 3"),
        ("lcmsr in --budget 1", stp("19000000"), "in, line 3"),
        ("mcops in", b"NAME : x\nTYPE : OP\nDIMENSION : 999999999\n".to_vec(), "limit"),
        ("mcops in", format!("9 1\n{}", "1 1 1\n".repeat(100_000)).into_bytes(), "limit"),
    ];
    for (line, bytes, cause) in cases {
        sandbox.write("in", bytes);
        sandbox.run_limited("-v 1000000", line).failed(1, &[cause]);
    }
}
