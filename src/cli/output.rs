//! Writing results, so that a closed pipe is no error and a failure leaves the old file whole.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::Failure;

/// A stream of output. A file gets it only at `commit`.
pub struct Output {
    stream: BufWriter<File>,
    name: String,
    /// The regular file to replace, while `stream` is a nameless one that no crash leaves behind.
    replaces: Option<PathBuf>,
}

impl Output {
    const BUFFER: usize = 64 * 1024;

    pub fn stdout() -> Result<Output, Failure> {
        let name = "the output".to_owned();
        let stream = io::stdout().as_fd().try_clone_to_owned();
        let stream = stream.map_err(|error| Failure::unwritable(&name, &error))?;
        Ok(Output { stream: BufWriter::with_capacity(Self::BUFFER, stream.into()), name, replaces: None })
    }

    /// Output for the file at `path`, or for standard output if that is `-`.
    pub fn file(path: &Path) -> Result<Output, Failure> {
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
            return Output::stdout();
        }
        let name = path.display().to_string();
        let (stream, replaces) = open(path).map_err(|error| Failure::unwritable(&name, &error))?;
        Ok(Output { stream: BufWriter::with_capacity(Self::BUFFER, stream), name, replaces })
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::unwritable(&self.name, error)
    }

    pub fn commit(mut self) -> Result<(), Failure> {
        let done = self.stream.flush().and_then(|()| match &self.replaces {
            Some(path) => replace(path, self.stream.get_mut()),
            None => Ok(()),
        });
        done.map_err(|error| self.failure(&error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

/// Replaces the file at `path` with `contents`, or leaves it as it was.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut output = Output::file(path)?;
    output.write_all(contents.as_ref()).map_err(|error| output.failure(&error))?;
    output.commit()
}

/// If nobody reads the text any more it is dropped, so that the exit status still tells the result.
pub fn write_stdout(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::unwritable("the output", &error)),
        _ => Ok(()),
    }
}

/// Unlike `eprint!`, this does not panic when standard error is closed.
pub fn write_stderr(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

fn open(path: &Path) -> io::Result<(File, Option<PathBuf>)> {
    let target = match fs::metadata(path) {
        // A device or a pipe is written to, not replaced.
        Ok(found) if !found.is_file() => return Ok((File::options().write(true).open(path)?, None)),
        // A link stays one, and a read-only file is refused although its folder would let us replace it.
        Ok(_) => File::options().write(true).open(path).and_then(|_| path.canonicalize())?,
        Err(_) => std::path::absolute(path)?,
    };
    Ok((tempfile::tempfile_in(folder_of(&target))?, Some(target)))
}

fn replace(path: &Path, contents: &mut File) -> io::Result<()> {
    let anyone = Permissions::from_mode(0o666);
    let mut copy =
        tempfile::Builder::new().prefix(".cuvee").permissions(anyone).tempfile_in(folder_of(path))?;
    if let Ok(old) = fs::metadata(path) {
        copy.as_file().set_permissions(old.permissions())?;
    }
    contents.rewind()?;
    io::copy(contents, copy.as_file_mut())?;
    copy.as_file().sync_data()?;
    copy.persist(path)?;
    Ok(())
}

fn folder_of(absolute: &Path) -> &Path {
    absolute.parent().unwrap_or(absolute)
}
