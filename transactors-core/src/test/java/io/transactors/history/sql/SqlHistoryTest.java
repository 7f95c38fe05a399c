package io.transactors.history.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.testing.Actors;
import io.transactors.testing.sql.Product;
import io.transactors.testing.sql.Scratch;
import io.transactors.testing.sql.Tap;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** {@code -Dsql.programs} gives the number of programs for each database, and {@code -Dseed} the first one's seed. */
class SqlHistoryTest {
    private static final int THREADS = 4;
    private static final int BLOCKS_EACH = 15;

    private static List<String> violations(Product product, long seed, Tap.Hook hook) throws Exception {
        try (Scratch scratch = new Scratch(product);
                Books books = new Books(product, scratch, 1 + Math.floorMod(seed, THREADS), hook)) {
            books.run(Plan.random(seed, THREADS, BLOCKS_EACH));
            return Comparison.violations(books, scratch.observer);
        }
    }

    @ParameterizedTest
    @EnumSource(Product.class)
    void rowsAndMemoryAgree(Product product) throws Exception {
        long first = Actors.seed("SqlHistoryTest");
        for (long seed = first; seed < first + Integer.getInteger("sql.programs", 4); seed++) {
            assertThat(violations(product, seed, new Cuts(product)))
                    .as("-Dseed=" + seed)
                    .isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({"commit, is missing from the rows", "rollback, is extra in the rows"})
    void aDriverThatDoesTheOppositeIsCaught(String method, String violation) throws Exception {
        Tap.Hook contrary = call -> {
            if (!call.method().equals(method) || !call.argument().equals("")) {
                return call.proceed().call();
            }
            Scratch.run(call.real(), method.equals("commit") ? "rollback" : "commit");
            return null;
        };
        try (Scratch scratch = new Scratch(Product.H2);
                Books books = new Books(Product.H2, scratch, 1, contrary)) {
            books.run(Plan.random(1, 1, 2 * BLOCKS_EACH));
            assertThat(Comparison.violations(books, scratch.observer)).anyMatch(found -> found.contains(violation));
        }
    }
}
