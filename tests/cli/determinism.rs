//! The same input gives the same bytes.

use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::sandbox::{Output, Sandbox};

#[test]
fn threads_zone_and_locale_change_nothing() {
    let sandbox = Sandbox::new();
    for (out, threads, zone, locale) in [("a", "1", "UTC", "C"), ("b", "5", "Asia/Tokyo", "de_DE.UTF-8")] {
        let lines = [
            format!("generate --out {out}/town --junctions 9000 --places 9000 --checkins 70000"),
            format!("build checkins {out}/town/checkins.txt --places {out}/town/city.osm.pbf --out {out}/visits"),
            format!(
                "build roads {out}/town/city.osm.pbf --places {out}/town/checkins.txt --snap edge --out {out}/streets"
            ),
            format!("build attractions {out}/visits --roads {out}/streets --out {out}/sights"),
        ];
        for line in lines {
            let output = Output::of(
                sandbox
                    .command(&line)
                    .env("RAYON_NUM_THREADS", threads)
                    .env("POLARS_MAX_THREADS", threads)
                    .env("TZ", zone)
                    .env("LC_ALL", locale),
            );
            assert_eq!(output.code, Some(0), "{}", output.stderr);
        }
    }
    let (a, b) = (sandbox.files("a"), sandbox.files("b"));
    assert!(a.len() > 15 && a.keys().eq(b.keys()));
    a.iter().for_each(|(name, bytes)| assert!(*bytes == b[name], "{name} differs"));
}

#[test]
fn shuffled_rows_give_the_same_graph() {
    let sandbox = Sandbox::new();
    // Enough rows for several batches.
    sandbox.ok("generate --out town --checkins 70000");
    let text = sandbox.read("town/checkins.txt");
    let mut rows: Vec<&str> = text.split_inclusive('\n').collect();
    rows.shuffle(&mut rand_pcg::Pcg64::seed_from_u64(1));
    sandbox.write("shuffled.txt", rows.concat());
    sandbox.ok("build checkins town/checkins.txt --out a");
    sandbox.ok("build checkins shuffled.txt --out b");
    let tables =
        |folder| sandbox.files(folder).into_iter().filter(|file| file.0.ends_with(".parquet")).collect::<Vec<_>>();
    assert!(tables("a").len() == 5 && tables("a") == tables("b"));
}
