// SPDX-License-Identifier: GPL-2.0

//! Files in debugfs that hold a snapshot for each reader, or answer each writer.
//!
//! The kernel crate's files have no state of their own while open, so they can neither keep a long
//! text steady between reads nor say why a write was refused. Nor do they hold their module,
//! so closing one after `rmmod` crashes.
//!
//! C header: [`include/linux/debugfs.h`](srctree/include/linux/debugfs.h).

use crate::bindings;
use core::{fmt, ptr};
use kernel::{
    error::from_result,
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
    uaccess::UserSlice,
};

/// The most bytes that one read or write moves.
const CHUNK: usize = 64 * 1024;

/// What a file does, given the data of its [`Dir`].
pub enum Content<T> {
    /// Text, made when the file is opened.
    Text(fn(&T, &mut dyn fmt::Write) -> fmt::Result),
    /// Bytes at an offset. The function returns how many it stored.
    Binary(fn(&T, u64, &mut [u8]) -> Result<usize>),
    /// Takes each write whole. The text that the function gives is read from the same descriptor.
    Command(fn(&T, &[u8], &mut dyn fmt::Write) -> Result),
}

/// A [`Content`] with its data, free of the data's type so that one table of operations serves.
trait Handler: Send + Sync {
    fn open(&self, text: &mut Text) -> Result;
    fn read(&self, offset: u64, out: &mut [u8]) -> Option<Result<usize>>;
    fn write(&self, data: &[u8], reply: &mut Text) -> Result;
}

impl<T: Send + Sync> Handler for (Arc<T>, Content<T>) {
    fn open(&self, text: &mut Text) -> Result {
        match self.1 {
            Content::Text(show) => show(&self.0, text).map_err(|_| ENOMEM),
            _ => Ok(()),
        }
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Option<Result<usize>> {
        match self.1 {
            Content::Binary(read) => Some(read(&self.0, offset, out)),
            _ => None,
        }
    }

    fn write(&self, data: &[u8], reply: &mut Text) -> Result {
        match self.1 {
            Content::Command(run) => run(&self.0, data, reply),
            _ => Err(EPERM),
        }
    }
}

/// What an open file has for its reader.
#[derive(Default)]
struct Text(KVVec<u8>);

impl fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0
            .extend_from_slice(text.as_bytes(), GFP_KERNEL)
            .map_err(|_| fmt::Error)
    }
}

/// A folder in debugfs. Dropping it removes it, and waits for the calls in progress.
///
/// # Invariants
///
/// `root` is what `debugfs_create_dir` returned, which may be an error pointer. The private data of
/// each file under it points to a box in `handlers`.
pub struct Dir {
    root: *mut bindings::dentry,
    handlers: KVec<KBox<KBox<dyn Handler>>>,
    /// Removing a parent would free `root`, so it is kept.
    _parent: Option<Arc<Dir>>,
}

// SAFETY: Any thread may remove a debugfs entry, and handlers are `Send`.
unsafe impl Send for Dir {}
// SAFETY: A shared reference allows only `within`, and debugfs locks the parent for that.
unsafe impl Sync for Dir {}

impl Dir {
    /// Creates the folder. As everywhere in debugfs, failure only means that the files are missing.
    pub fn new(name: &CStr) -> Self {
        // INVARIANT: There are no files yet.
        Self {
            // SAFETY: `name` is a C string, and a null parent means the top.
            root: unsafe { bindings::debugfs_create_dir(name.as_char_ptr(), ptr::null_mut()) },
            handlers: KVec::new(),
            _parent: None,
        }
    }

    /// Creates a folder within another, to be removed on its own.
    pub fn within(parent: Arc<Self>, name: &CStr) -> Self {
        // INVARIANT: There are no files yet.
        Self {
            // SAFETY: `name` is a C string, and the function accepts an error pointer as parent.
            root: unsafe { bindings::debugfs_create_dir(name.as_char_ptr(), parent.root) },
            handlers: KVec::new(),
            _parent: Some(parent),
        }
    }

    /// Adds files to the folder or, given its name, to a new folder within it.
    pub fn add<T: Send + Sync + 'static>(
        &mut self,
        folder: Option<&CStr>,
        data: &Arc<T>,
        files: impl IntoIterator<Item = (&'static CStr, Content<T>)>,
    ) -> Result {
        let parent = folder.map_or(self.root, |name| {
            // SAFETY: `name` is a C string, and the function accepts an error pointer as parent.
            unsafe { bindings::debugfs_create_dir(name.as_char_ptr(), self.root) }
        });
        for (name, content) in files {
            let mode = match content {
                Content::Command(_) => 0o600,
                _ => 0o400,
            };
            let handler: KBox<dyn Handler> = KBox::new((data.clone(), content), GFP_KERNEL)?;
            let handler = KBox::new(handler, GFP_KERNEL)?;
            let private = ptr::from_ref::<KBox<dyn Handler>>(&handler);
            self.handlers.push(handler, GFP_KERNEL)?;
            // SAFETY: `private` is what `OPERATIONS` expects, and lives until the file is removed.
            // INVARIANT: Its box is in `handlers`.
            unsafe {
                bindings::debugfs_create_file_full(
                    name.as_char_ptr(),
                    mode,
                    parent,
                    private.cast_mut().cast(),
                    ptr::null(),
                    &OPERATIONS.0,
                )
            };
        }
        Ok(())
    }
}

impl Drop for Dir {
    fn drop(&mut self) {
        // SAFETY: The function accepts whatever `debugfs_create_dir` returns. After it, only
        // `release` is called, which uses no handler.
        unsafe { bindings::debugfs_remove(self.root) };
    }
}

struct Operations(bindings::file_operations);

// SAFETY: The table is never written.
unsafe impl Sync for Operations {}

#[cfg(MODULE)]
extern "C" {
    static mut __this_module: core::ffi::c_void;
}

static OPERATIONS: Operations = Operations(bindings::file_operations {
    // An open file must keep `release` loaded.
    #[cfg(MODULE)]
    owner: (&raw mut __this_module).cast(),
    open: Some(open),
    read: Some(read),
    write: Some(write),
    release: Some(release),
    llseek: Some(bindings::default_llseek),
    ..pin_init::zeroed()
});

/// Returns the handler and the text of an open file.
///
/// # Safety
///
/// The caller must be within a read or write of a file of a [`Dir`], which debugfs does not remove
/// meanwhile.
unsafe fn parts<'a>(file: *mut bindings::file) -> (&'a dyn Handler, &'a Mutex<Text>) {
    // SAFETY: The inode's data is a handler by the invariants of `Dir`, and `open` set the file's.
    unsafe {
        (
            &**(*(*file).f_inode).i_private.cast::<KBox<dyn Handler>>(),
            &*(*file).private_data.cast::<Mutex<Text>>(),
        )
    }
}

/// # Safety
///
/// Only debugfs may call this, for a file of a [`Dir`].
unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
    from_result(|| {
        let mut text = Text::default();
        // SAFETY: The inode's data is a handler, and debugfs does not remove the file meanwhile.
        unsafe { &*(*inode).i_private.cast::<KBox<dyn Handler>>() }.open(&mut text)?;
        let text = KBox::pin_init(new_mutex!(text), GFP_KERNEL)?;
        // SAFETY: The file is ours until this returns. The mutex stays in place until `release`.
        unsafe { (*file).private_data = KBox::into_raw(Pin::into_inner_unchecked(text)).cast() };
        Ok(0)
    })
}

/// # Safety
///
/// Only debugfs may call this, once for each successful [`open`].
unsafe extern "C" fn release(_: *mut bindings::inode, file: *mut bindings::file) -> c_int {
    // SAFETY: `open` made the pointer from such a box, and nothing uses the file any more.
    drop(unsafe { KBox::from_raw((*file).private_data.cast::<Mutex<Text>>()) });
    0
}

/// # Safety
///
/// Only debugfs may call this, for an open file of a [`Dir`].
unsafe extern "C" fn read(
    file: *mut bindings::file,
    buffer: *mut c_char,
    len: usize,
    position: *mut bindings::loff_t,
) -> isize {
    // SAFETY: This is a read, during which the position is ours.
    let ((handler, text), position) = unsafe { (parts(file), &mut *position) };
    from_result(|| {
        let offset = u64::try_from(*position)?;
        let mut chunk = KVVec::from_elem(0, len.min(CHUNK), GFP_KERNEL)?;
        let count = handler.read(offset, &mut chunk).unwrap_or_else(|| {
            let text = text.lock();
            let rest = text.0.get(offset as usize..).unwrap_or_default();
            let count = rest.len().min(chunk.len());
            chunk[..count].copy_from_slice(&rest[..count]);
            Ok(count)
        })?;
        UserSlice::new(UserPtr::from_ptr(buffer.cast()), len)
            .writer()
            .write_slice(chunk.get(..count).ok_or(EIO)?)?;
        *position = position.saturating_add(count as i64);
        Ok(count as isize)
    })
}

/// # Safety
///
/// Only debugfs may call this, for an open file of a [`Dir`].
unsafe extern "C" fn write(
    file: *mut bindings::file,
    buffer: *const c_char,
    len: usize,
    _: *mut bindings::loff_t,
) -> isize {
    // SAFETY: This is a write.
    let (handler, text) = unsafe { parts(file) };
    from_result(|| {
        if len > CHUNK {
            return Err(EMSGSIZE);
        }
        let mut data = KVVec::new();
        UserSlice::new(UserPtr::from_ptr(buffer.cast_mut().cast()), len)
            .read_all(&mut data, GFP_KERNEL)?;
        let mut reply = Text::default();
        let result = handler.write(&data, &mut reply);
        *text.lock() = reply;
        result.map(|()| len as isize)
    })
}
