/**
 * Who waits for whom, and who is rolled back when nobody can go on. Only this package picks a victim.
 */
package io.transactors.internal.waiting;
