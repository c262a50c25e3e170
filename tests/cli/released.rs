//! Files that released versions stored.
