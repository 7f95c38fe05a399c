/**
 * The data of TL2 (Dice, Shalev and Shavit, "Transactional Locking II"). A {@code Cell} carries the {@code Clock} value
 * of the last commit that changed it. A run keeps the cells that it has read in a {@code ReadSet}, and its writes wait
 * in a {@code WriteSet}.
 *
 * <p>Nobody waits for a cell's lock while holding one, so locks cannot deadlock.
 */
package io.transactors.internal.cell;
