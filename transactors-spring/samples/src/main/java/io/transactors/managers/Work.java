package io.transactors.managers;

import jakarta.persistence.EntityManager;
import java.util.Objects;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.annotation.Transactional;

/** The measured transactions. They are as short as can be, and touch no ref. */
class Work {
    static final String TABLE = "transactors_benchmark";

    private final JdbcTemplate jdbc;
    private final EntityManager entities;

    Work(JdbcTemplate jdbc, EntityManager entities) {
        this.jdbc = jdbc;
        this.entities = entities;
    }

    @Transactional(readOnly = true)
    long jdbcRead(int id) {
        return Objects.requireNonNull(
                jdbc.queryForObject("select balance from " + TABLE + " where id = ?", Long.class, id));
    }

    @Transactional
    long jdbcWrite(int id) {
        return jdbc.update("update " + TABLE + " set balance = balance + 1 where id = ?", id);
    }

    @Transactional(readOnly = true)
    long jpaRead(int id) {
        return entities.find(Account.class, id).balance;
    }

    @Transactional
    long jpaWrite(int id) {
        return ++entities.find(Account.class, id).balance;
    }
}
