//! Telling the user's mistakes (exit status 2) from other failures (exit status 1).

/// Bad usage or input. The message names the place, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

/// Returns a [`BadInput`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::BadInput(format!($($message)*)).into())
    };
}
pub(crate) use refuse;

pub fn is_bad_input(error: &anyhow::Error) -> bool {
    use barycentre_core::Error::Eigen;
    use barycentre_eigen::Error::{NotConverged, NotFinite};
    error.chain().any(|cause| {
        cause.is::<BadInput>()
            || cause.downcast_ref().is_some_and(barycentre_formats::Error::is_bad_input)
            || cause
                .downcast_ref()
                .is_some_and(|e| !matches!(e, Eigen(NotConverged { .. } | NotFinite)))
    })
}
