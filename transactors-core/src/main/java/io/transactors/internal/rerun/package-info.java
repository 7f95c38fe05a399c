/**
 * What outlasts one run of a block: its settings, its age, its deadlines, and why its earlier runs were rolled back.
 */
package io.transactors.internal.rerun;
