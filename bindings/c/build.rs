//! Names the shared library by the version of its binary interface.

fn main() {
    let arguments: &[&str] = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => &[],
        Ok("macos") => &["-install_name,@rpath/libdistoracle.1.dylib"],
        // Its threads outlive the last handle, so its code must never be unloaded.
        _ => &["-soname,libdistoracle.so.1", "-z,nodelete"],
    };
    arguments.iter().for_each(|argument| println!("cargo::rustc-cdylib-link-arg=-Wl,{argument}"));
}
