//! Binary formats that are not read. Each is refused by name, with what to export instead.

use crate::input::error::{ParseError, Parsed};

/// The first bytes, the name and the way out.
const BINARY: &[(&[u8], &str, &str)] = &[
    (b"PAR1\x15", "a Parquet file", "export it as CSV"),
    (b"ARROW1\0", "a Feather or Arrow file", "export it as CSV"),
    (b"FEA1\0", "a Feather file", "export it as CSV"),
    (b"\x93NUMPY", "a NumPy npy array", "export it as CSV, with numpy.savetxt"),
    (b"\x80\x04\x95", "a Python pickle", "export it as CSV or GraphML"),
    (b"\x80\x05\x95", "a Python pickle", "export it as CSV or GraphML"),
    (b"X\n\0\0\0", "an R rds file", "export it with write.csv"),
    (b"RDX3\nX\n", "an R workspace", "export the table with write.csv"),
    (b"\x89HDF", "an HDF5 file", "export the table as CSV"),
    (b"SQLite format 3\0", "an SQLite or GeoPackage database", "export the table as CSV"),
    (b"\0\0\x27\x0A", "a shapefile", "export its attribute table as CSV"),
    (b"\xD0\xCF\x11\xE0", "an xls or an encrypted spreadsheet", "save it as xlsx or CSV"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet inside another archive", "unpack it first"),
];

pub(crate) fn refuse_binary(start: &[u8]) -> Parsed<()> {
    BINARY.iter().find(|(magic, ..)| start.starts_with(magic)).map_or(Ok(()), |(_, name, way)| {
        Err(ParseError::whole(format!("this is {name}, which is not supported; {way}")))
    })
}
