#' Lupus nephritis in 55 patients
#'
#' Whether each patient has latent membranous lupus nephritis, with two clinical
#' measurements. The classes are nearly separated, so the standard probit
#' sampler mixes very slowly here.
#'
#' @format A data frame of 55 rows, 18 of them cases.
#' \describe{
#'   \item{disease}{1 for a case, otherwise 0.}
#'   \item{igg}{The difference between immunoglobulins IgG3 and IgG4.}
#'   \item{iga}{Immunoglobulin A.}
#' }
#' @source Table 1 of Craiu and Meng (2005), who take the data from van Dyk and
#'   Meng (2001), The art of data augmentation, *Journal of Computational and
#'   Graphical Statistics* 10, 1-50.
#' @examples
#' xtabs(disease ~ igg + iga, lupus)
"lupus"

#' A sample from a mixture of two normals
#'
#' Simulated data for [model_mixture()]. The components are those of Craiu and
#' Meng (2005): `f0` has mean and variance 3.2, and `f1` has mean and variance
#' 1.4. The paper does not give its own sample.
#'
#' @format A data frame of 100 rows, with one column `x`.
#' @examples
#' hist(mixture$x)
"mixture"
