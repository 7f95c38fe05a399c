/**
 * The tables and all SQL. No statement's text holds anything of the user's but the checked prefix, and nothing but the
 * wait for notifications leaves state in a session.
 */
package io.transactors.durable.internal.sql;
