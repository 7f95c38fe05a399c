package io.transactors.managers;

import jakarta.persistence.EntityManager;
import java.util.Objects;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.annotation.Transactional;

/** The measured transactions. They are as short as can be, and touch no ref. */
interface Work {
    String TABLE = "transactors_benchmark";

    long read(int id);

    long write(int id);

    class Jdbc implements Work {
        private final JdbcTemplate jdbc;

        Jdbc(JdbcTemplate jdbc) {
            this.jdbc = jdbc;
        }

        @Override
        @Transactional(readOnly = true)
        public long read(int id) {
            return Objects.requireNonNull(
                    jdbc.queryForObject("select balance from " + TABLE + " where id = ?", Long.class, id));
        }

        @Override
        @Transactional
        public long write(int id) {
            return jdbc.update("update " + TABLE + " set balance = balance + 1 where id = ?", id);
        }
    }

    class Jpa implements Work {
        private final EntityManager entities;

        Jpa(EntityManager entities) {
            this.entities = entities;
        }

        @Override
        @Transactional(readOnly = true)
        public long read(int id) {
            return entities.find(Account.class, id).balance;
        }

        @Override
        @Transactional
        public long write(int id) {
            return ++entities.find(Account.class, id).balance;
        }
    }
}
