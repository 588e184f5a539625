//! Exact projected model counts where they are cheap
