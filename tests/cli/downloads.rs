//! Sources: mirrors, pins, and downloads from a server of the test's own on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use sha2::Digest;

use crate::sandbox::{Sandbox, kill, wait_until};

const FILE: &str = "id,popularity,visit_minutes,lon,lat\na,1,10,1.000,1\nb,2,20,1.001,1\nc,3,30,1.002,1\n";
const HALF: usize = FILE.len() / 2;

#[derive(Clone, Copy)]
enum Reply {
    File,
    Wrong(&'static str),
    Status(u16),
    /// Half of the file, and then the connection closes.
    Drop,
    /// Half of the file, and then nothing until the client goes.
    Stall,
}

/// A pipeline whose source is served with `replies`, the last one for ever; and the offset that each request asked from.
fn serve(replies: &'static [Reply], with_checksum: bool) -> (Sandbox, Arc<Mutex<Vec<usize>>>) {
    let (listener, requests) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Vec::new())));
    let checksum: String = sha2::Sha256::digest(FILE).iter().map(|byte| format!("{byte:02x}")).collect();
    let checksum = if with_checksum { format!("sha256 = '{checksum}'") } else { String::new() };
    let (sandbox, address, seen) = (Sandbox::new(), listener.local_addr().unwrap(), Arc::clone(&requests));
    sandbox.write(
        "p.toml",
        format!(
            "[sources.'sights.csv']\nurl = 'http://{address}/f'\n{checksum}\n[attractions.a]\ninput = 'sights.csv'\n"
        ),
    );
    std::thread::spawn(move || {
        for (count, mut stream) in listener.incoming().flatten().enumerate() {
            let head: Vec<String> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let range = head
                .iter()
                .find_map(|line| line.to_lowercase().strip_prefix("range: bytes=")?.trim_end_matches('-').parse().ok());
            let (reply, from) = (replies[count.min(replies.len() - 1)], range.unwrap_or(0));
            seen.lock().unwrap().push(from);
            let (status, length, body) = match reply {
                Reply::File => (if from > 0 { 206 } else { 200 }, FILE.len() - from, &FILE[from..]),
                Reply::Wrong(body) => (200, body.len(), body),
                Reply::Status(status) => (status, 0, ""),
                Reply::Drop | Reply::Stall => (200, FILE.len(), &FILE[..HALF]),
            };
            let _ =
                write!(stream, "HTTP/1.1 {status} X\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}");
            if matches!(reply, Reply::Stall) {
                let _ = stream.read(&mut [0]);
            }
        }
    });
    (sandbox, requests)
}

#[test]
fn a_busy_server_and_a_dropped_connection_are_tried_again() {
    let (sandbox, requests) = serve(&[Reply::Status(503), Reply::Drop, Reply::File], true);
    sandbox.ok("run p.toml");
    sandbox.ok("run p.toml --force");
    assert_eq!(
        (sandbox.read("datasets/sights.csv").as_str(), &requests.lock().unwrap()[..]),
        (FILE, &[0, 0, HALF][..])
    );
}

#[test]
fn a_failed_download_names_the_file_its_address_and_where_to_put_it() {
    let cases: [(&[Reply], _, _); 4] = [
        (&[Reply::Status(404)], "404", 1),
        (&[Reply::Status(503)], "503", 4),
        (&[Reply::Wrong("other")], "checksum", 1),
        (&[Reply::Drop], "broke", 4),
    ];
    for (replies, cause, tries) in cases {
        let (sandbox, requests) = serve(replies, true);
        sandbox.run("run p.toml").failed(1, &[cause, "http://127.0.0.1", "datasets/sights.csv"]);
        assert_eq!(
            (sandbox.path("datasets/sights.csv").exists(), requests.lock().unwrap().len()),
            (false, tries),
            "{cause}"
        );
    }
}

#[test]
fn a_second_run_is_refused_and_a_killed_download_goes_on() {
    let (sandbox, requests) = serve(&[Reply::Stall, Reply::File], true);
    let first = sandbox.spawn("run p.toml");
    wait_until(|| sandbox.files("datasets").values().any(|bytes| bytes.len() == HALF));
    sandbox.run("run p.toml").failed(1, &["results/p", "another run"]);
    kill(first);
    sandbox.ok("run p.toml");
    assert_eq!((sandbox.read("datasets/sights.csv").as_str(), &requests.lock().unwrap()[..]), (FILE, &[0, HALF][..]));
}

#[test]
fn a_source_without_a_checksum_is_pinned_on_first_use() {
    let (sandbox, _) =
        serve(&[Reply::Wrong("<html>Sign in</html>"), Reply::File, Reply::Wrong("id,popularity\nnew,1\n")], false);
    sandbox.run("run p.toml").failed(1, &["web page"]);
    sandbox.ok("run p.toml");
    std::fs::remove_file(sandbox.path("datasets/sights.csv")).unwrap();
    sandbox.run("run p.toml").failed(1, &["checksum", "pins.json"]);
}

#[test]
fn a_mirror_is_matched_by_checksum_in_any_subfolder() {
    let (sandbox, requests) = serve(&[Reply::File], true);
    sandbox.write("mirror/sights.csv", "the right name and the wrong bytes");
    assert!(sandbox.ok("run p.toml --mirror mirror --dry-run").stdout.contains("has to be downloaded"));
    sandbox.run("run p.toml --mirror mirror --offline").failed(1, &["--offline", "http://127.0.0.1"]);
    sandbox.write("mirror/deep/down/other-name", FILE);
    sandbox.ok("run p.toml --mirror mirror");
    assert_eq!((sandbox.read("datasets/sights.csv").as_str(), requests.lock().unwrap().len()), (FILE, 0));
}
