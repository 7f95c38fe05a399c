/** What differs between databases and their drivers. Nothing here knows of blocks. */
package io.transactors.internal.sql.dialect;
