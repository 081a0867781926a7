//! Generates the header. `WRITE_HEADER=1 cargo test` writes it, and `cargo test` checks it.

use std::path::Path;

#[test]
fn the_header_is_that_of_the_source() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(package.join("cbindgen.toml")).unwrap();
    let bindings =
        cbindgen::Builder::new().with_config(config).with_src(package.join("src/lib.rs"));
    let mut generated = Vec::new();
    bindings.generate().unwrap().write(&mut generated);
    let generated = String::from_utf8(generated).unwrap().replace("*@ ", "*");
    let generated = generated.replace("DISTORACLE_STATUS_", "DISTORACLE_");

    let path = package.join("include/distoracle.h");
    if std::env::var_os("WRITE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == generated;
    assert!(is_current, "the header is out of date; WRITE_HEADER=1 cargo test writes it");
}
