package io.transactors.internal.sql.dialect;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.testing.sql.Product;
import io.transactors.testing.sql.Scratch;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SqlTextTest {
    private static SqlText read(Syntax syntax, String sql) {
        return SqlText.of(
                sql,
                switch (syntax) {
                    case STANDARD -> new Dialect(null);
                    case H2 -> new H2(null, "");
                    case MARIADB -> new MariaDb(null);
                    case POSTGRES -> new Postgres(null);
                    case SQLITE -> new Sqlite(null);
                });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
                    CONTROL    | STANDARD | /* a */ Commit work
                    CONTROL    | STANDARD | begin;
                    CONTROL    | STANDARD | begin immediate
                    CONTROL    | STANDARD | rollback transaction
                    CONTROL    | STANDARD | set @@autocommit = 1
                    CONTROL    | STANDARD | start  transaction read only
                    CONTROL    | STANDARD | delete from t where a = 'c:\\'; commit;
                    CONTROL    | MARIADB  | /*!50001 commit */
                    CONTROL    | MARIADB  | set local autocommit=1
                    CONTROL    | MARIADB  | set sql_mode='', autocommit=1
                    CONTROL    | MARIADB  | set @a = 1,@@local.autocommit := on
                    CONTROL    | MARIADB  | set@@session.autocommit=1
                    CONTROL    | H2       | set autocommit true
                    PLAIN      | MARIADB  | set @autocommit = @@autocommit, @b = if(1, @@autocommit, 0)
                    PLAIN      | MARIADB  | update t set a = 1, autocommit = 1
                    COMPOUND   | MARIADB  | set `autocommit` = 1
                    CONTROL    | POSTGRES | do $a$ begin perform $$; end $a$; rollback
                    PLAIN      | STANDARD | rollback work to savepoint a
                    PLAIN      | STANDARD | select '; commit'; -- done
                    PLAIN      | STANDARD | set autocommit_x = 1
                    PLAIN      | STANDARD | /* never closed
                    PLAIN      | STANDARD | select 'never closed; commit
                    PLAIN      | STANDARD | ~~
                    PLAIN      | MARIADB  | select 'it\\'s; commit', "\\"; commit" # ; commit
                    PLAIN      | MARIADB  | create temporary table t (i int)
                    PLAIN      | POSTGRES | select e'it''s \\'; commit', $$; commit$$ /* /* */ ; commit */
                    PLAIN      | POSTGRES | truncate t
                    PLAIN      | SQLITE   | select [; commit] from t
                    PLAIN      | H2       | select $$; commit$$ // ; commit
                    COMPOUND   | MARIADB  | select 'no escapes\\', '; commit'
                    COMPOUND   | MARIADB  | begin not atomic select 1; end
                    COMPOUND   | MARIADB  | if true then select 1; end if
                    COMPOUND   | SQLITE   | create trigger a after insert on t begin select 1; end
                    COMPOUND   | STANDARD | {call p()}
                    COMPOUND   | STANDARD | drop table t
                    DEFINITION | MARIADB  | delete from t; TRUNCATE u
                    """)
    void keywordsTellTheKindAndQuotedTextDoesNot(SqlText.Kind kind, Syntax syntax, String sql) {
        assertThat(read(syntax, sql).kind()).isEqualTo(kind);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
                    true  | select 'it''s' from t for update nowait
                    true  | select 1 from t for update WAIT 0.5
                    false | update t set mode = 'nowait' -- nowait
                    false | update t set wait = 1, "nowait" = 2, is_nowait = 3
                    """)
    void onlyTheKeywordRefusesToWait(boolean refuses, String sql) {
        assertThat(read(Syntax.STANDARD, sql).refusesToWait()).isEqualTo(refuses);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
                    H2      | create temporary table u (i int)
                    H2      | create local temporary table u (i int) transactional
                    H2      | alter sequence s restart with 5
                    H2      | set referential_integrity false
                    H2      | set session characteristics as transaction isolation level serializable
                    H2      | set @a = 1
                    H2      | set lock_timeout 5
                    H2      | set schema public
                    H2      | set time zone 'UTC'
                    MARIADB | create temporary table u (i int)
                    MARIADB | truncate t2
                    MARIADB | check table t2
                    MARIADB | set @a = 1
                    """)
    void definitionsAreWhatTheDatabaseCommitsOn(Product product, String sql) throws Exception {
        try (Scratch scratch = new Scratch(product)) {
            Scratch.run(scratch.observer, "create table t (i int)");
            Scratch.run(scratch.observer, "create table t2 (i int)");
            Scratch.run(scratch.observer, "create sequence s");
            scratch.observer.setAutoCommit(false);
            Scratch.run(scratch.observer, "insert into t values (1)");
            Scratch.run(scratch.observer, sql);
            scratch.observer.rollback();
            boolean committed =
                    !Scratch.query(scratch.observer, "select i from t").isEmpty();
            assertThat(SqlText.of(sql, Dialect.of(scratch.observer)).kind())
                    .isEqualTo(committed ? SqlText.Kind.DEFINITION : SqlText.Kind.PLAIN);
        }
    }
}
