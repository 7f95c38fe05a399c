package io.transactors.managers;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

@Entity
@Table(name = Work.TABLE)
class Account {
    @Id
    int id;

    long balance;
}
