package io.transactors.testing.sql;

/** The databases under test. */
public enum Product {
    H2(
            "select sum(a.\"X\" * b.\"X\") from system_range(1, 1000000) a, system_range(1, 1000000) b",
            "select 1 from information_schema.sessions where executing_statement like '%%-- %s'"),
    SQLITE("with recursive n(i) as (select 1 union all select i + 1 from n) select count(*) from n", null),
    POSTGRES("select pg_sleep(600)", "select 1 from pg_stat_activity where state = 'active' and query like '%%-- %s'"),
    MARIADB("select sleep(600)", "select 1 from information_schema.processlist where info like '%%-- %s'");

    /** Takes far longer than any test. */
    public final String endlessQuery;

    /** Finds the running statements that end in a given comment. Null if the database cannot list them. */
    public final String findRunning;

    Product(String endlessQuery, String findRunning) {
        this.endlessQuery = endlessQuery;
        this.findRunning = findRunning;
    }
}
