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
    outlasts_reader: bool,
}

impl Output {
    fn new(stream: File, name: String, replaces: Option<PathBuf>) -> Output {
        Output { stream: BufWriter::with_capacity(64 * 1024, stream), name, replaces, outlasts_reader: false }
    }

    pub fn stdout() -> Result<Output, Failure> {
        let name = "the output".to_owned();
        let stream = io::stdout().as_fd().try_clone_to_owned();
        let stream = stream.map_err(|error| Failure::unwritable(&name, &error))?;
        Ok(Output::new(stream.into(), name, None))
    }

    /// Output for the file at `path`, or for standard output if that is `-`.
    pub fn file(path: &Path) -> Result<Output, Failure> {
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
            return Output::stdout();
        }
        let name = path.display().to_string();
        let (stream, replaces) = open(path).map_err(|error| Failure::unwritable(&name, &error))?;
        Ok(Output::new(stream, name, replaces))
    }

    /// From now on, what nobody reads any more is dropped, so that the exit status still tells the result.
    pub fn outlast_reader(&mut self) {
        self.outlasts_reader = true;
    }

    fn excuse<T>(&self, result: io::Result<T>, dropped: T) -> io::Result<T> {
        match result {
            Err(error) if self.outlasts_reader && error.kind() == ErrorKind::BrokenPipe => Ok(dropped),
            other => other,
        }
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::unwritable(&self.name, error)
    }

    fn commit_all(mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.write_all(bytes).map_err(|error| self.failure(&error))?;
        self.commit()
    }

    pub fn commit(mut self) -> Result<(), Failure> {
        let done = self.flush().and_then(|()| match &self.replaces {
            Some(path) => replace(path, self.stream.get_mut()),
            None => Ok(()),
        });
        done.map_err(|error| self.failure(&error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream.write(bytes);
        self.excuse(written, bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.stream.flush();
        self.excuse(flushed, ())
    }
}

/// Replaces the file at `path` with `contents`, or leaves it as it was.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    Output::file(path)?.commit_all(contents.as_ref())
}

/// A closed pipe is no error here; see [`Output::outlast_reader`].
pub fn write_stdout(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut output = Output::stdout()?;
    output.outlast_reader();
    output.commit_all(text.as_ref())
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
