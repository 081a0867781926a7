//! Turns code that writes into a stream that is read, so that nothing is unpacked ahead of its use.

use std::io::{self, BufWriter, Cursor, Read, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use crate::input::unpack::source::Bytes;

/// An empty piece ends the stream.
type Piece = io::Result<Vec<u8>>;

/// Runs `write` on a thread, which stops at its next write once the stream is dropped.
pub(super) fn pipe(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> io::Result<Bytes> {
    let (sender, pieces) = sync_channel(4);
    std::thread::Builder::new().spawn(move || {
        let mut inlet = BufWriter::with_capacity(1 << 16, Inlet(&sender));
        let end = write(&mut inlet).and_then(|()| inlet.flush());
        let _ = sender.send(end.map(|()| Vec::new()));
    })?;
    Ok(Box::new(Outlet { pieces, piece: Cursor::default(), is_done: false }))
}

struct Inlet<'a>(&'a SyncSender<Piece>);

impl Write for Inlet<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !bytes.is_empty() {
            self.0.send(Ok(bytes.to_vec())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Outlet {
    pieces: Receiver<Piece>,
    piece: Cursor<Vec<u8>>,
    is_done: bool,
}

impl Read for Outlet {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 && !self.is_done {
            let piece = self.pieces.recv().map_err(|_| io::Error::other("it is damaged"))??;
            self.is_done = piece.is_empty();
            self.piece = Cursor::new(piece);
        }
        self.piece.read(out)
    }
}
