-- Postgres runs this once, when its volume is new. The image creates `skillchain` itself.
create database temporal;
create database temporal_visibility;
