package io.transactors.internal.sql.dialect;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SqlTextTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
                    CONTROL    | /* a */ Commit work
                    CONTROL    | begin;
                    CONTROL    | begin immediate
                    CONTROL    | rollback transaction
                    CONTROL    | set @@autocommit = 1
                    CONTROL    | start transaction read only
                    PLAIN      | rollback work to savepoint a
                    PLAIN      | select 'commit'; -- done
                    PLAIN      | create temporary table t (i int)
                    PLAIN      | set autocommit_x = 1
                    PLAIN      | /* never closed
                    COMPOUND   | begin not atomic select 1; end
                    COMPOUND   | {call p()}
                    COMPOUND   | delete from t; commit
                    DEFINITION | TRUNCATE t
                    """)
    void theFirstWordsTellTheKind(SqlText.Kind kind, String sql) {
        assertThat(SqlText.of(sql).kind()).isEqualTo(kind);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
                    true  | select 'it''s' from t for update nowait
                    true  | select 1 from t for update WAIT 0.5
                    false | update t set mode = 'nowait' -- nowait
                    false | update t set wait = 1, "nowait" = 2, is_nowait = 3
                    """)
    void onlyTheKeywordRefusesToWait(boolean refuses, String sql) {
        assertThat(SqlText.of(sql).refusesToWait()).isEqualTo(refuses);
    }
}
